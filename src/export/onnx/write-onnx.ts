// ONNX convolves channels first, and the graph is channels last. Each value is written in whichever layout its
// primitive needs, and transposed only when another one needs the other, so a plain CNN has no Transpose at all.
import { permute, sizeOf } from '../../common/host-tensor';
import type { Pads } from '../../ops';
import type { Constant, Graph, Node, Value } from '../graph/graph';
import { halvableWeights, toHalves } from '../graph/half-precision';
import { DATA_TYPES, encodeOnnx, type OnnxNode, type OnnxTensor } from './encode';

/** For each layout, the graph's axes in the order in which they are written. */
const LAYOUTS = { plain: undefined, channelsFirst: [0, 3, 1, 2], filter: [3, 2, 0, 1] };
type Layout = keyof typeof LAYOUTS;

const SIMPLE_OPS = {
  relu: 'Relu',
  sigmoid: 'Sigmoid',
  erf: 'Erf',
  exp: 'Exp',
  sqrt: 'Sqrt',
  softmax: 'Softmax',
  add: 'Add',
  sub: 'Sub',
  mul: 'Mul',
  div: 'Div',
  matMul: 'MatMul',
};
const CHANNELS_FIRST_ONLY = ['conv', 'maxPool', 'avgPool'];
const PLAIN_ONLY = ['softmax', 'matMul', 'reshape', 'transpose', 'gather'];

const onnxPads = ([top, bottom, left, right]: Pads): number[] => [top, left, bottom, right];

class OnnxWriter {
  readonly nodes: OnnxNode[] = [];
  readonly initializers: OnnxTensor[] = [];
  private readonly names = new Map<Value, Partial<Record<Layout, string>>>();

  constructor(
    input: Node,
    private readonly halved: Set<Value>,
  ) {
    this.names.set(input, { channelsFirst: 'images' });
  }

  write(node: Node): void {
    const layout = this.layoutFor(node);
    this.names.set(node, { [layout]: this.translate(node, layout) });
  }

  writeOutput(name: string, node: Node): void {
    this.nodes.push({ op: 'Identity', inputs: [this.nameOf(node, 'plain')], output: name, attributes: {} });
  }

  private layoutFor(node: Node): Layout {
    if (CHANNELS_FIRST_ONLY.includes(node.kind)) return 'channelsFirst';
    const varying = node.inputs.filter(({ kind }) => kind !== 'constant');
    // Runtimes recognise a layer norm only along the last axis.
    const averagesChannels = node.kind === 'mean' && node.axes.includes(3);
    if (PLAIN_ONLY.includes(node.kind) || averagesChannels || varying.some(({ shape }) => shape.length !== 4))
      return 'plain';
    const largest = varying.reduce((a, b) => (sizeOf(b.shape) > sizeOf(a.shape) ? b : a));
    return this.names.get(largest)!.plain ? 'plain' : 'channelsFirst';
  }

  private translate(node: Node, layout: Layout): string {
    if (node.kind === 'conv') return this.convolve(node);
    const inputs = node.inputs.map((input) => this.nameOf(input, layout));
    const axisOf = (axis: number): number => LAYOUTS[layout]?.indexOf(axis) ?? axis;
    switch (node.kind) {
      case 'input':
        throw new Error('Expected one input, but the graph has several.');
      case 'relu6':
        return this.emit('Clip', [...inputs, this.scalar(0), this.scalar(6)]);
      case 'square':
        return this.emit('Pow', [...inputs, this.scalar(2)]);
      case 'maxPool':
      case 'avgPool': {
        const { kernelSize, stride, pads } = node;
        const window = { kernel_shape: [kernelSize, kernelSize], strides: [stride, stride], pads: onnxPads(pads) };
        if (node.kind === 'maxPool') return this.emit('MaxPool', inputs, window);
        return this.emit('AveragePool', inputs, { ...window, count_include_pad: 1 });
      }
      case 'mean':
        return this.emit('ReduceMean', inputs, { axes: node.axes.map(axisOf) });
      case 'reshape':
        return this.emit('Reshape', [...inputs, this.integers(node.shape.with(0, -1))]);
      case 'transpose':
        return this.emit('Transpose', inputs, { perm: node.axes });
      case 'concat':
        return this.emit('Concat', inputs, { axis: axisOf(node.axis) });
      case 'slice': {
        const range = [node.start, node.start + node.count, axisOf(node.axis)];
        return this.emit('Slice', [...inputs, ...range.map((value) => this.integers([value]))]);
      }
      case 'gather':
        return this.emit('Gather', [...inputs, this.store('int32', [node.indices.length], node.indices)], { axis: 1 });
      default:
        return this.emit(SIMPLE_OPS[node.kind], inputs);
    }
  }

  private convolve({ inputs, stride, dilation, groups, pads }: Node & { kind: 'conv' }): string {
    const layouts = ['channelsFirst', 'filter', 'plain'] as const;
    const names = inputs.map((input, index) => this.nameOf(input, layouts[index]));
    return this.emit('Conv', names, {
      kernel_shape: inputs[1].shape.slice(0, 2),
      strides: [stride, stride],
      dilations: [dilation, dilation],
      pads: onnxPads(pads),
      group: groups,
    });
  }

  private nameOf(value: Value, layout: Layout): string {
    const names = this.names.get(value) ?? {};
    this.names.set(value, names);
    if (value.kind === 'constant') return (names[layout] ??= this.storeConstant(value, layout));
    const [source, perm] = layout === 'plain' ? [names.channelsFirst, [0, 2, 3, 1]] : [names.plain, LAYOUTS[layout]];
    return (names[layout] ??= this.emit('Transpose', [source!], { perm }));
  }

  private storeConstant(value: Constant, layout: Layout): string {
    const axes = value.shape.length > 0 && LAYOUTS[layout];
    const { shape, data } = axes ? permute({ ...value, shape: [1, 1, 1, ...value.shape].slice(-4) }, axes) : value;
    if (!this.halved.has(value)) return this.store('float32', shape, data);
    return this.emit('Cast', [this.store('float16', shape, toHalves(data))], { to: DATA_TYPES.float32 });
  }

  private scalar(value: number): string {
    return this.store('float32', [], Float32Array.of(value));
  }

  private integers(values: number[]): string {
    return this.store('int64', [values.length], BigInt64Array.from(values, BigInt));
  }

  private store(type: OnnxTensor['type'], shape: number[], data: ArrayBufferView): string {
    const name = `constant_${this.initializers.length}`;
    this.initializers.push({ name, type, shape, data });
    return name;
  }

  private emit(op: string, inputs: string[], attributes: OnnxNode['attributes'] = {}): string {
    const output = `${op}_${this.nodes.length}`;
    this.nodes.push({ op, inputs, output, attributes });
    return output;
  }
}

/** The graph as an ONNX file whose input, `images`, is channels first. */
export function writeOnnx(
  graph: Graph,
  options: { halfPrecision?: boolean; metadata?: Record<string, string> } = {},
): Blob {
  const writer = new OnnxWriter(graph.input, options.halfPrecision ? halvableWeights(graph) : new Set());
  for (const node of graph.nodes) writer.write(node);
  const outputs = Object.entries(graph.outputs);
  for (const [name, node] of outputs) writer.writeOutput(name, node);
  const [, height, width, channels] = graph.input.shape;
  return encodeOnnx({
    nodes: writer.nodes,
    initializers: writer.initializers,
    input: { name: 'images', shape: ['batch', channels, height, width] },
    outputs: outputs.map(([name, { shape }]) => ({ name, shape: ['batch', ...shape.slice(1)] })),
    metadata: options.metadata ?? {},
  });
}
