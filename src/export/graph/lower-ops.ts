// Each op of ops/, in evaluation mode, as graph primitives.
import { sizeOf } from '../../common/host-tensor';
import * as ops from '../../ops';
import {
  add,
  concat,
  constant,
  div,
  gather,
  matMul,
  mean,
  mul,
  node,
  reshape,
  slice,
  sub,
  transpose,
  unary,
} from './graph';
import type { Constant, Value } from './graph';

/** Optional inputs are absent when the op was called without them. */
type Inputs = Record<string, Value>;
type Lowering = (inputs: Inputs, attributes: never, shape: number[]) => Value;

const hardSigmoid = (x: Value): Value => div(unary('relu6', add(x, 3)), 6);
const lastAxis = (x: Value): number => x.shape.length - 1;
const plus = (x: Value, addend: Value | undefined): Value => (addend ? add(x, addend) : x);

const ACTIVATIONS: Record<ops.Activation, (x: Value) => Value> = {
  identity: (x) => x,
  relu: (x) => unary('relu', x),
  relu6: (x) => unary('relu6', x),
  sigmoid: (x) => unary('sigmoid', x),
  exp: (x) => unary('exp', x),
  silu: (x) => mul(x, unary('sigmoid', x)),
  gelu: (x) => mul(mul(x, add(unary('erf', div(x, Math.SQRT2)), 1)), 0.5),
  gelu_tanh: (x) => {
    const cubic = mul(x, add(mul(unary('square', x), 0.044715), 1));
    return mul(x, unary('sigmoid', mul(cubic, Math.sqrt(8 / Math.PI))));
  },
  quick_gelu: (x) => mul(x, unary('sigmoid', mul(x, 1.702))),
  hard_sigmoid: hardSigmoid,
  hard_swish: (x) => mul(x, hardSigmoid(x)),
};

function valuesOf(value: Value): Float32Array {
  if (value.kind !== 'constant') throw new Error('Expected weights, but received values that depend on the image.');
  return value.data;
}

/** `x * scale + shift` per channel, folded into the convolution that gives `x` where there is one. */
function scaleChannels(x: Value, scale: Float32Array, shift: Float32Array): Value {
  if (x.kind !== 'conv') return add(mul(x, constant(scale)), constant(shift));
  const [images, filter, bias] = x.inputs;
  const weights = valuesOf(filter).map((weight, index) => weight * scale[index % scale.length]);
  const biases = shift.map((value, channel) => value + (bias ? valuesOf(bias)[channel] * scale[channel] : 0));
  return { ...x, inputs: [images, constant(weights, filter.shape), constant(biases)] };
}

function batchNorm(inputs: Inputs, { eps, activation }: ops.BatchNormAttributes): Value {
  const [weight, bias, means, variances] = ['weight', 'bias', 'runningMean', 'runningVar'].map((name) =>
    valuesOf(inputs[name]),
  );
  const scale = weight.map((value, channel) => value / Math.sqrt(variances[channel] + eps));
  const shift = bias.map((value, channel) => value - means[channel] * scale[channel]);
  return ACTIVATIONS[activation](plus(scaleChannels(inputs.x, scale, shift), inputs.residual));
}

function standardize(x: Value, axes: number[], { eps }: { eps: number }): Value {
  const centred = sub(x, mean(x, axes));
  return div(centred, unary('sqrt', add(mean(unary('square', centred), axes), eps)));
}

function groupNorm({ x, weight, bias }: Inputs, attributes: ops.GroupNormAttributes): Value {
  const { groups, activation } = attributes;
  const grouped = reshape(x, [sizeOf(x.shape.slice(1, -1)), groups, x.shape.at(-1)! / groups]);
  const normalised = reshape(standardize(grouped, [1, 3], attributes), x.shape.slice(1));
  return ACTIVATIONS[activation](add(mul(normalised, weight), bias));
}

function globalResponseNorm({ x, weight, bias }: Inputs, { eps }: { eps: number }): Value {
  const norms = unary('sqrt', mul(mean(unary('square', x), [1, 2]), x.shape[1] * x.shape[2]));
  const response = div(norms, add(mean(norms, [3]), eps));
  return add(mul(x, add(mul(response, weight), 1)), bias);
}

function avgPool({ x }: Inputs, attributes: ops.AvgPoolAttributes, shape: number[]): Value {
  const { kernelSize, stride, pads, countIncludePad } = attributes;
  const pooled = node({ kind: 'avgPool', kernelSize, stride, pads }, [x], shape);
  if (countIncludePad || pads.every((pad) => pad === 0)) return pooled;
  const [, height, width] = shape;
  const inside = (start: number, length: number): number => Math.min(start + kernelSize, length) - Math.max(start, 0);
  const corrections = Array.from({ length: height * width }, (_, pixel) => {
    const rows = inside(Math.floor(pixel / width) * stride - pads[0], x.shape[1]);
    const columns = inside((pixel % width) * stride - pads[2], x.shape[2]);
    return kernelSize ** 2 / (rows * columns);
  });
  return mul(pooled, constant(corrections, [height, width, 1]));
}

/** The blocks of a stage share their regions, and so one mask in the file. */
const masks = new WeakMap<Int32Array, Constant>();

/** [windows, 1, queries, keys] */
function maskOf(regions: Int32Array, tokens: number): Constant {
  const known = masks.get(regions);
  if (known) return known;
  const values = Float32Array.from({ length: regions.length * tokens }, (_, index) => {
    const query = Math.floor(index / tokens);
    return regions[query] === regions[query - (query % tokens) + (index % tokens)] ? 0 : ops.MASKED_SCORE;
  });
  const mask = constant(values, [regions.length / tokens, 1, tokens, tokens]);
  masks.set(regions, mask);
  return mask;
}

function attention({ qkv, bias }: Inputs, { heads, scale, regions }: ops.AttentionAttributes): Value {
  const [, tokens, width] = qkv.shape;
  const packed = transpose(reshape(qkv, [tokens, 3 * heads, width / (3 * heads)]), [0, 2, 1, 3]);
  const [queries, keys, values] = [0, 1, 2].map((part) => slice(packed, 1, part * heads, heads));
  let scores: Value = matMul(mul(queries, scale), transpose(keys, [0, 1, 3, 2]));
  if (bias) scores = add(scores, transpose(constant(valuesOf(bias), [tokens, tokens, heads]), [2, 0, 1]));
  if (regions) {
    const mask = maskOf(regions, tokens);
    scores = reshape(add(reshape(scores, [mask.shape[0], heads, tokens, tokens]), mask), [heads, tokens, tokens]);
  }
  return reshape(transpose(matMul(unary('softmax', scores), values), [0, 2, 1, 3]), [tokens, width / 3]);
}

/** One row of zeros for each sample of [N, R, C]. Deriving it from `x` spares the graph any arithmetic on shapes. */
const zeroRow = (x: Value): Value => mul(slice(x, 1, 0, 1), 0);

function gatherRows({ x }: Inputs, { rows }: { rows: Int32Array }): Value {
  if (!rows.includes(-1)) return gather(x, rows);
  const indices = rows.map((row) => (row < 0 ? x.shape[1] : row));
  return gather(concat([x, zeroRow(x)], 1), indices);
}

/** By the names that `traceOps` reports. A new op needs one line here to be exported to every format. */
export const LOWERINGS: Record<string, Lowering> = {
  activate: ({ x }, { activation }: { activation: ops.Activation }) => ACTIVATIONS[activation](x),
  sqrt: ({ x }) => unary('sqrt', x),
  scaleAdd: ({ x, scale, addend }) => plus(scale ? mul(x, scale) : x, addend),
  conv2d: ({ x, weight, bias }, { stride, dilation, groups, pads }: ops.ConvAttributes, shape) =>
    node({ kind: 'conv', stride, dilation, groups, pads }, bias ? [x, weight, bias] : [x, weight], shape),
  linear: ({ x, weight, bias }) => plus(matMul(x, weight), bias),
  batchNorm,
  layerNorm: ({ x, weight, bias }, attributes: ops.LayerNormAttributes) =>
    plus(mul(standardize(x, [lastAxis(x)], attributes), weight), bias),
  groupNorm,
  globalResponseNorm,
  maxPool: ({ x }, { kernelSize, stride, pads }: ops.PoolAttributes, shape) =>
    node({ kind: 'maxPool', kernelSize, stride, pads }, [x], shape),
  avgPool,
  globalAvgPool: ({ x }, _, shape) => reshape(mean(x, [...x.shape.keys()].slice(1, -1)), shape.slice(1)),
  attention,
  reshape: ({ x }, _, shape) => reshape(x, shape.slice(1)),
  gatherRows,
  concat: (parts, { axis }: { axis: number }, shape) =>
    concat(Object.values(parts), axis < 0 ? axis + shape.length : axis),
  prependRows: ({ x, rows }) => concat([add(zeroRow(x), rows), x], 1),
  sliceChannels: ({ x }, { start, count }: { start: number; count: number }) => slice(x, lastAxis(x), start, count),
};
