// A loss is the sum of its rows' terms over the sum of their weights. Forward also leaves the sum's slopes.
import type * as tf from '@tensorflow/tfjs';
import { type Binding, launch } from '../launch';
import { allocate } from '../tensors';
import { launchReduction } from './reduction';

export type LossKind = 'crossEntropy' | 'binaryCrossEntropy';
export type LossInputs = { logits: tf.Tensor; targets: tf.Tensor; classWeights?: tf.Tensor };

function rowCode(kind: LossKind, hardLabels: boolean): string {
  if (kind === 'binaryCrossEntropy') {
    return /* wgsl */ `
      for (var column = 0; column < u.classes; column++) {
        let z = logits(start + column);
        let truth = mix(targets(start + column), 0.5, u.smoothing);
        let positive = truth * classWeight(column);
        let tail = log(1 + exp(-abs(z)));
        loss += positive * (tail + (abs(z) - z) / 2) + (1 - truth) * (tail + (abs(z) + z) / 2);
        set_slopes(start + column, (positive + 1 - truth) / (1 + exp(min(-z, 80))) - positive);
      }
      let weight = f32(u.classes);`;
  }
  const truth = hardLabels ? 'f32(column == targets(row))' : 'targets(start + column)';
  const share = `mix(${truth}, 1 / f32(u.classes), u.smoothing) * classWeight(column)`;
  return /* wgsl */ `
    var highest = logits(start);
    for (var column = 1; column < u.classes; column++) { highest = max(highest, logits(start + column)); }
    var sum = 0.0;
    var mass = 0.0;
    for (var column = 0; column < u.classes; column++) {
      sum += exp(logits(start + column) - highest);
      mass += ${share};
    }
    for (var column = 0; column < u.classes; column++) {
      let logProbability = logits(start + column) - highest - log(sum);
      loss -= ${share} * logProbability;
      set_slopes(start + column, exp(logProbability) * mass - ${share});
    }
    let weight = ${hardLabels ? 'classWeight(targets(row))' : '1.0'};`;
}

export function meanLoss(
  kind: LossKind,
  reads: LossInputs,
  smoothing: number,
): Record<'loss' | 'slopes' | 'divisor', tf.Tensor> {
  const [rows, classes] = reads.logits.shape;
  const [terms, slopes, loss, divisor] = [[rows * 2], [rows, classes], [], []].map((shape) => allocate(shape));
  const code = (): string => /* wgsl */ `
    fn classWeight(column: i32) -> f32 { return ${reads.classWeights ? 'classWeights(column)' : '1'}; }
    fn run(row: i32) {
      let start = row * u.classes;
      var loss = 0.0;
      ${rowCode(kind, reads.targets.dtype === 'int32')}
      set_terms(2 * row, loss);
      set_terms(2 * row + 1, weight);
    }`;
  launch(
    { name: kind, code },
    { reads, writes: { terms, slopes }, integers: { classes }, floats: { smoothing }, threads: rows },
  );

  const finish = (): string => /* wgsl */ `
    fn work(item: i32, lane: i32) {
      var sums = vec2f(0);
      for (var row = lane; row < u.rows; row += LANES) { sums += vec2f(terms(2 * row), terms(2 * row + 1)); }
      let sum = reduceSum(sums.x, lane);
      let weight = max(reduceSum(sums.y, lane), 1e-30);
      if (lane == 0) { set_loss(0, sum / weight); set_divisor(0, weight); }
    }`;
  launchReduction(
    { name: 'lossMean', code: finish },
    { reads: { terms }, writes: { loss, divisor }, integers: { rows }, items: 1, terms: rows },
  );
  return { loss, slopes, divisor };
}

export function meanLossGradient(reads: Record<'dy' | 'slopes' | 'divisor', tf.Tensor>, dLogits: Binding): void {
  const code = (): string => 'fn run(index: i32) { set_dLogits(index, slopes(index) / divisor(0) * dy(0)); }';
  launch({ name: 'lossGradient', code }, { reads, writes: { dLogits }, threads: reads.slopes.size });
}
