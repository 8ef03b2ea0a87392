// A TF.js graph model is a TensorFlow GraphDef as JSON, with its constants in binary shards beside it.
import type * as tf from '@tensorflow/tfjs';
import type { Pads } from '../../ops';
import type { ExportedFile } from '../exporter';
import { constant, type Constant, type Graph, type Node, type Value } from '../graph/graph';
import { halvableWeights, toHalves } from '../graph/half-precision';

/** The size that TF.js's own converter uses, which browsers cache well. */
const SHARD_BYTES = 4 * 2 ** 20;
const LOWEST_FLOAT = -3e38;

const SIMPLE_OPS = {
  relu: 'Relu',
  relu6: 'Relu6',
  sigmoid: 'Sigmoid',
  erf: 'Erf',
  exp: 'Exp',
  sqrt: 'Sqrt',
  square: 'Square',
  softmax: 'Softmax',
  add: 'AddV2',
  sub: 'Sub',
  mul: 'Mul',
  div: 'RealDiv',
};

type Attributes = Record<string, object>;

const FLOAT = { type: 'DT_FLOAT' };
const text = (value: string): object => ({ s: btoa(value) });
const perPixel = (value: number): object => ({ list: { i: [1, value, value, 1] } });
const batchShape = (shape: number[]): object => ({ dim: shape.with(0, -1).map((size) => ({ size: String(size) })) });
/** Padding is a node of its own, since TF.js's backends disagree about uneven explicit padding. */
const window = (stride: number): Attributes => ({
  strides: perPixel(stride),
  padding: text('VALID'),
  data_format: text('NHWC'),
});

/** The undilated HWIO filter that does the same as a dilated one. */
function spreadTaps(filter: Constant, dilation: number): Constant {
  if (dilation === 1) return filter;
  const [height, width, inputs, outputs] = filter.shape;
  const [rows, columns] = [height, width].map((taps) => (taps - 1) * dilation + 1);
  const size = inputs * outputs;
  const data = new Float32Array(rows * columns * size);
  for (let tap = 0; tap < height * width; tap++) {
    const position = (Math.floor(tap / width) * columns + (tap % width)) * dilation;
    data.set(filter.data.subarray(tap * size, (tap + 1) * size), position * size);
  }
  return constant(data, [rows, columns, inputs, outputs]);
}

class TfjsWriter {
  readonly nodes: { name: string; op: string; input: string[]; attr: Attributes }[] = [];
  readonly weights: tf.io.WeightsManifestEntry[] = [];
  readonly bytes: BlobPart[] = [];
  private readonly names = new Map<Value, string>();

  constructor(
    input: Node,
    private readonly halved: Set<Value>,
  ) {
    this.names.set(
      input,
      this.emit('Placeholder', [], { dtype: FLOAT, shape: { shape: batchShape(input.shape) } }, 'images'),
    );
  }

  write(node: Node): void {
    this.names.set(node, node.kind === 'conv' ? this.convolve(node) : this.translate(node));
  }

  writeOutput(name: string, node: Node): void {
    this.emit('Identity', [this.nameOf(node)], {}, name);
  }

  private translate(node: Exclude<Node, { kind: 'conv' }>): string {
    const inputs = node.inputs.map((input) => this.nameOf(input));
    const [x] = inputs;
    switch (node.kind) {
      case 'input':
        throw new Error('Expected one input, but the graph has several.');
      case 'maxPool':
      case 'avgPool': {
        const [op, filler] = node.kind === 'maxPool' ? ['MaxPool', LOWEST_FLOAT] : ['AvgPool', 0];
        return this.emit(op, [this.pad(x, node.pads, filler)], {
          ...window(node.stride),
          ksize: perPixel(node.kernelSize),
        });
      }
      case 'matMul': {
        const matrix = node.inputs[1].shape;
        if (matrix.length > 2) return this.emit('BatchMatMulV2', inputs);
        return this.reshape(this.emit('MatMul', [this.reshape(x, [-1, matrix[0]]), inputs[1]]), node.shape);
      }
      case 'mean':
        return this.emit('Mean', [x, this.integers(node.axes)], { keep_dims: { b: true } });
      case 'reshape':
        return this.reshape(x, node.shape);
      case 'transpose':
        return this.emit('Transpose', [x, this.integers(node.axes)]);
      case 'concat':
        return this.concat(inputs, node.axis);
      case 'slice':
        return this.slice(x, node.shape.length, node);
      case 'gather':
        return this.emit('GatherV2', [x, this.integers(node.indices), this.integers([1], [])]);
      default:
        return this.emit(SIMPLE_OPS[node.kind], inputs);
    }
  }

  private convolve({ inputs, stride, dilation, groups, pads }: Node & { kind: 'conv' }): string {
    const [images, original, bias] = inputs as [Value, Constant, Value?];
    // TF.js dilates only at stride 1.
    const filter = stride > 1 ? spreadTaps(original, dilation) : original;
    const [height, width, groupInputs, outputs] = filter.shape;
    const x = this.pad(this.nameOf(images), pads, 0);
    const attributes = { ...window(stride), dilations: perPixel(stride > 1 ? 1 : dilation) };
    const part = (data: Float32Array, shape: number[]): string => this.storeFloats(constant(data, shape), original);
    let result: string;
    if (groups === 1) result = this.emit('Conv2D', [x, this.nameOf(filter)], attributes);
    else if (groupInputs === 1) {
      const depthwise = part(filter.data, [height, width, groups, outputs / groups]);
      result = this.emit('DepthwiseConv2dNative', [x, depthwise], attributes);
    } else {
      // TF.js has no grouped convolution.
      const groupOutputs = outputs / groups;
      const convolveGroup = (_: unknown, group: number): string => {
        const weights = new Float32Array(filter.data.length / groups).map(
          (_, index) =>
            filter.data[Math.floor(index / groupOutputs) * outputs + group * groupOutputs + (index % groupOutputs)],
        );
        const channels = this.slice(x, 4, { axis: 3, start: group * groupInputs, count: groupInputs });
        return this.emit('Conv2D', [channels, part(weights, filter.shape.with(3, groupOutputs))], attributes);
      };
      result = this.concat(Array.from({ length: groups }, convolveGroup), 3);
    }
    return bias ? this.emit('AddV2', [result, this.nameOf(bias)]) : result;
  }

  private pad(x: string, pads: Pads, filler: number): string {
    if (pads.every((pad) => pad === 0)) return x;
    return this.emit('PadV2', [x, this.integers([0, 0, ...pads, 0, 0], [4, 2]), this.nameOf(constant([filler], []))]);
  }

  private reshape(x: string, shape: number[]): string {
    return this.emit('Reshape', [x, this.integers(shape.with(0, -1))]);
  }

  private concat(parts: string[], axis: number): string {
    return this.emit('ConcatV2', [...parts, this.integers([axis], [])], { N: { i: parts.length } });
  }

  private slice(
    x: string,
    rank: number,
    { axis, start, count }: { axis: number; start: number; count: number },
  ): string {
    const along = (value: number, elsewhere: number): string =>
      this.integers(Array.from({ length: rank }, (_, index) => (index === axis ? value : elsewhere)));
    return this.emit('Slice', [x, along(start, 0), along(count, -1)]);
  }

  private nameOf(value: Value): string {
    if (value.kind === 'constant' && !this.names.has(value)) this.names.set(value, this.storeFloats(value, value));
    return this.names.get(value)!;
  }

  /** `origin` is the graph's constant that the values come from. */
  private storeFloats({ shape, data }: Constant, origin: Value): string {
    if (!this.halved.has(origin)) return this.store({ shape, dtype: 'float32' }, data);
    return this.store({ shape, dtype: 'float32', quantization: { dtype: 'float16' } }, toHalves(data));
  }

  private integers(values: ArrayLike<number>, shape = [values.length]): string {
    return this.store({ shape, dtype: 'int32' }, Int32Array.from(values));
  }

  private store(entry: Omit<tf.io.WeightsManifestEntry, 'name'>, data: ArrayBufferView): string {
    const name = this.emit('Const', [], { dtype: entry.dtype === 'int32' ? { type: 'DT_INT32' } : FLOAT });
    this.weights.push({ name, ...entry });
    this.bytes.push(data as BlobPart);
    return name;
  }

  private emit(op: string, input: string[], attr: Attributes = {}, name = `${op}_${this.nodes.length}`): string {
    this.nodes.push({ name, op, input, attr });
    return name;
  }
}

function describePorts(ports: Record<string, Node>): object {
  const describe = (name: string, { shape }: Node): object => ({
    name: `${name}:0`,
    dtype: 'DT_FLOAT',
    tensorShape: batchShape(shape),
  });
  return Object.fromEntries(Object.entries(ports).map(([name, node]) => [name, describe(name, node)]));
}

/** The graph as model.json and its shards. The input, `images`, is channels last. */
export function writeTfjs(graph: Graph, options: { halfPrecision?: boolean; metadata?: object } = {}): ExportedFile[] {
  const writer = new TfjsWriter(graph.input, options.halfPrecision ? halvableWeights(graph) : new Set());
  for (const node of graph.nodes) writer.write(node);
  for (const [name, node] of Object.entries(graph.outputs)) writer.writeOutput(name, node);
  const bytes = new Blob(writer.bytes);
  const count = Math.ceil(bytes.size / SHARD_BYTES);
  const shards = Array.from({ length: count }, (_, index) => ({
    path: `group1-shard${index + 1}of${count}.bin`,
    data: bytes.slice(index * SHARD_BYTES, (index + 1) * SHARD_BYTES),
  }));
  const model = {
    format: 'graph-model',
    generatedBy: 'tabtrain',
    signature: { inputs: describePorts({ images: graph.input }), outputs: describePorts(graph.outputs) },
    userDefinedMetadata: options.metadata,
    modelTopology: { node: writer.nodes, library: {}, versions: {} },
    weightsManifest: [{ paths: shards.map(({ path }) => path), weights: writer.weights }],
  };
  return [{ path: 'model.json', data: new Blob([JSON.stringify(model)]) }, ...shards];
}
