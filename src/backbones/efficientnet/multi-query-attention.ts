import type * as tf from '@tensorflow/tfjs';
import { Conv2d, type Conv2dOptions, init, Module, type Norm, Sequential } from '../../nn';
import * as ops from '../../ops';
import { asMap, asRows, constant, indexTable, sizeOfMap } from '../layers/tables';

interface AttentionShape {
  inChannels: number;
  channels: number;
  kernel: number[];
  keyStride: number;
  heads?: number;
  depth?: number;
}

function xavierConv(inChannels: number, outChannels: number, size = 1, options: Conv2dOptions = {}): Conv2d {
  const fans = (inChannels / (options.groups ?? 1) + outChannels) * size ** 2;
  const weightInit = init.uniform(Math.sqrt(6 / fans));
  return new Conv2d(inChannels, outChannels, size, { ...options, bias: false, weightInit });
}

/** A bias that gives each key its usual weight, although some are repeated once more than others. */
function repeatCorrection(queries: number, keys: number, heads: number): tf.Tensor | undefined {
  if (queries % keys === 0) return undefined;
  const data = new Float32Array(queries * queries * heads);
  for (let key = 0; key < queries; key++) {
    data.fill(-Math.log(Math.ceil((queries - (key % keys)) / keys)), key * heads, (key + 1) * heads);
  }
  for (let query = 1; query < queries; query++) data.copyWithin(query * queries * heads, 0, queries * heads);
  return constant({ shape: [queries, queries, heads], data });
}

/**
 * MobileNetV4's attention: all heads share one key and value, taken from a coarser map.
 * Repeating those for each head and up to the number of queries turns it into ordinary self-attention.
 */
export class MultiQueryAttention extends Module {
  private readonly heads: number;
  private readonly query: Conv2d;
  private readonly keyAndValue: Sequential[];
  private readonly output: Conv2d;

  constructor(shape: AttentionShape, style: { padding?: 'same'; norm(channels: number): Norm }) {
    super();
    const { inChannels, channels, kernel, keyStride: stride, heads = 8, depth = 64 } = shape;
    const shrinking = { stride, groups: inChannels, padding: style.padding ?? Math.floor(kernel[0] / 2) };
    const sharedProjection = (): Sequential =>
      new Sequential({
        down_conv: stride > 1 ? xavierConv(inChannels, inChannels, kernel[0], shrinking) : undefined,
        norm: stride > 1 ? style.norm(inChannels) : undefined,
        proj: xavierConv(inChannels, depth),
      });
    this.heads = heads;
    this.query = this.child('query.proj', xavierConv(inChannels, heads * depth));
    this.keyAndValue = ['key', 'value'].map((name) => this.child(name, sharedProjection()));
    this.output = this.child('output.proj', xavierConv(heads * depth, channels));
  }

  forward(x: tf.Tensor): tf.Tensor {
    const { heads } = this;
    const query = asRows(this.query.call(x));
    const [, queries, width] = query.shape;
    const shared = this.keyAndValue.map((projection) => asRows(projection.call(x)));
    const keys = shared[0].shape[1]!;
    const rows = indexTable(['repeat', queries, keys, heads], queries * heads, (at) => Math.floor(at / heads) % keys);
    const repeated = shared.map((part) => ops.reshape(ops.gatherRows(part, rows), [-1, queries, width]));
    const bias = repeatCorrection(queries, keys, heads);
    return this.output.call(asMap(ops.attention(ops.concat([query, ...repeated], 2), { heads, bias }), sizeOfMap(x)));
  }
}
