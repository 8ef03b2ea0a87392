// What every attention kernel shares: where a head's vectors lie, and how a dot product becomes a score.
import * as tf from '@tensorflow/tfjs';
import { bind, type Binding, type Bindings, type Kernel, launch, type Launch } from '../../launch';
import { vectorType, widthFor } from '../../wgsl';

export const MASKED_SCORE = -100;

export interface Attention {
  qkv: tf.Tensor;
  bias?: tf.Tensor;
  heads: number;
  scale: number;
  regions?: Int32Array;
}

/** What the backward pass is given, and `pulls`, which its first kernel fills with each query's dot(dy, y). */
export type Backward = Record<'y' | 'logSums' | 'dy', tf.Tensor> & { pulls: tf.Tensor; dQkv: Binding };

/** One way to compute attention and the gradients of its queries, keys and values. */
export interface AttentionKernels {
  forward(attention: Attention, y: tf.Tensor, logSums: tf.Tensor): void;
  backward(attention: Attention, tensors: Backward): void;
}

export interface PassLaunch extends Pick<Launch, 'writes' | 'integers' | 'threads' | 'workgroups'> {
  reads?: Bindings;
  /** Matrix products of tokens x tokens x head size. */
  products: number;
}

export function headSizeOf({ qkv, heads }: Pick<Attention, 'qkv' | 'heads'>): number {
  return qkv.shape[2]! / (3 * heads);
}

/** Vectors in one token of one head. */
export function unitsOf(attention: Attention): number {
  return headSizeOf(attention) / widthFor(headSizeOf(attention));
}

function sharedCode(attention: Attention): string {
  const width = widthFor(headSizeOf(attention));
  const mask = /* wgsl */ `
    let window = (head.sample % u.windows) * u.tokens;
    score += select(0.0, ${MASKED_SCORE}, regions(window + query) != regions(window + key));`;
  return /* wgsl */ `
    alias V = ${vectorType(width)};
    const UNITS = ${unitsOf(attention)}i;
    fn total(value: V) -> f32 { return ${width === 4 ? 'dot(value, V(1))' : 'value'}; }
    struct Head { sample: i32, index: i32 }
    fn headOf(number: i32) -> Head { return Head(number / u.heads, number % u.heads); }
    fn queryAt(head: Head, token: i32) -> i32 { return ((head.sample * u.tokens + token) * 3 * u.heads + head.index) * UNITS; }
    fn keyAt(head: Head, token: i32) -> i32 { return queryAt(head, token) + u.heads * UNITS; }
    fn valueAt(head: Head, token: i32) -> i32 { return queryAt(head, token) + 2 * u.heads * UNITS; }
    fn outputAt(head: Head, token: i32) -> i32 { return ((head.sample * u.tokens + token) * u.heads + head.index) * UNITS; }
    fn rowAt(head: Head, token: i32) -> i32 { return (head.sample * u.heads + head.index) * u.tokens + token; }
    fn scoreOf(product: f32, head: Head, query: i32, key: i32) -> f32 {
      var score = product * u.scale;
      ${attention.bias ? 'score += bias((query * u.tokens + key) * u.heads + head.index);' : ''}
      ${attention.regions ? mask : ''}
      return score;
    }`;
}

export function launchPass(attention: Attention, kernel: Kernel, { products, ...options }: PassLaunch): void {
  const { qkv, bias, heads, scale, regions } = attention;
  const [batch, tokens] = qkv.shape;
  const headSize = headSizeOf(attention);
  launch(
    { ...kernel, variant: `${kernel.variant} ${headSize}`, code: () => sharedCode(attention) + kernel.code() },
    {
      ...options,
      reads: { qkv, bias: bind(bias, 1), regions: regions && bind(tf.tensor1d(regions, 'int32'), 1), ...options.reads },
      width: widthFor(headSize),
      integers: { batch, tokens, heads, windows: regions ? regions.length / tokens : 1, ...options.integers },
      floats: { scale },
      flops: 2 * products * batch * heads * tokens ** 2 * headSize,
    },
  );
}
