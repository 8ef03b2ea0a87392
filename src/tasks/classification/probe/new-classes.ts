// A softmax learns a new class from images that are not of it. Where the data lacks some of the known classes, nothing
// stops a new class from taking their images, so it is placed by what its own images look like.
import type { HostTensor, StateDict } from '../../../common/host-tensor';
import { softmax } from '../../../common/probabilities';
import { groupBy } from '../../../data/collections';
import type { FeatureCache } from './feature-cache';

/** What a class's mean features add to its logit. */
const IMPRINT = 2;
/** New classes beat the known ones on this share of their own images, by this margin or more. */
const WON = { share: 0.9, margin: 0.3 };
/** With a sigmoid, a new class starts out absent. */
const ABSENT_LOGIT = -4;

/** A tensor of `head.fc` with rows for more classes, which change no prediction until they are trained. */
export function withNewRows(old: HostTensor, shape: number[], binary: boolean): HostTensor {
  const [known] = old.shape;
  const width = old.data.length / known;
  const row = new Float32Array(width);
  // The mean of the known logits is never the largest.
  if (!binary) old.data.forEach((value, index) => (row[index % width] += value / known));
  else if (shape.length === 1) row.fill(ABSENT_LOGIT);
  const data = new Float32Array(shape[0] * width).map((_, index) => old.data[index] ?? row[index % width]);
  return { shape, data };
}

const rowsOf = ({ samples, values, width }: FeatureCache): { label: number; features: Float32Array }[] =>
  samples.map(({ labels }, row) => ({ label: labels[0], features: values.subarray(row * width, (row + 1) * width) }));

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

function logitsOf(layer: StateDict, features: Float32Array, count: number): Float64Array {
  const [weight, bias] = [layer.get('weight')!.data, layer.get('bias')!.data];
  return new Float64Array(count).map((_, row) => bias[row] + dot(features, weight.subarray(row * features.length)));
}

/**
 * Starts each new class, in place, as the blend of the known classes that its images are taken for, so that it can win
 * only near those. The direction of its mean features then sets it apart from them.
 */
export function imprintNewClasses(layer: StateDict, cache: FeatureCache, knownClasses: number): void {
  const [weight, bias] = [layer.get('weight')!.data, layer.get('bias')!.data];
  const { width } = cache;
  const added = rowsOf(cache).filter(({ label }) => label >= knownClasses);
  for (const [label, own] of groupBy(added, (row) => row.label)) {
    const [centre, blend] = [new Float32Array(width), new Float32Array(knownClasses)];
    for (const { features } of own) {
      features.forEach((value, column) => (centre[column] += value / own.length));
      softmax(logitsOf(layer, features, knownClasses)).forEach((share, row) => (blend[row] += share / own.length));
    }
    const scale = IMPRINT / (dot(centre, centre) || 1);
    const blended = (column: number): number =>
      blend.reduce((sum, share, row) => sum + share * weight[row * width + column], 0);
    weight.set(
      centre.map((value, column) => scale * value + blended(column)),
      label * width,
    );
    bias[label] = dot(blend, bias);
  }
}

/** Moves the new classes' biases together, in place, to the least at which they win most of their own images. */
export function placeNewClasses(layer: StateDict, cache: FeatureCache, knownClasses: number): void {
  const bias = layer.get('bias')!.data;
  const shortfalls = rowsOf(cache)
    .filter(({ label }) => label >= knownClasses)
    .map(({ label, features }) => {
      const logits = logitsOf(layer, features, bias.length);
      return Math.max(...logits.subarray(0, knownClasses)) - logits[label];
    })
    .sort((a, b) => a - b);
  if (shortfalls.length === 0) return;
  const shift = shortfalls[Math.floor(WON.share * shortfalls.length)] + WON.margin;
  for (let label = knownClasses; label < bias.length; label++) bias[label] += shift;
}
