// L2-regularised logistic regression for all folds of a cross-validation at once, on the device.
//
//   features X     [images, width], centred and of unit mean square length
//   Gram matrix G  X Xᵀ, [images, images]
//   coefficients A [images, folds x classes]. A fold's weights are Xᵀ A, which is never formed
//
// Small data has fewer images than features, so the logits G A + b cost less than X W + b. A gradient step on the
// weights is A -= rate * (residuals + penalty * A), where a fold's residuals are zero on the images that it holds out.
// Steps have Nesterov's momentum for a strongly convex loss, and each fit starts where the one before it ended.
import * as tf from '@tensorflow/tfjs';
import { throttle } from '../../../gpu';
import * as ops from '../../../ops';

export interface FoldProblem {
  features: Float32Array;
  width: number;
  classCount: number;
  /** For each image, its classes and the fold that holds it out. */
  labels: readonly (readonly number[])[];
  folds: readonly number[];
  /** Whether each class has a sigmoid of its own. */
  binary: boolean;
  /** How much an image counts in a class's loss. With a softmax it must be the same for every class. */
  weightOf(image: number, classIndex: number): number;
}

/** Each √(condition number) steps cut the loss's distance from its least by a factor of e or more. */
const TIME_CONSTANTS = 4;
const MOST_STEPS = 200;
const STEPS_PER_WAIT = 8;
/** Keeps a sum of exponentials finite. */
const LARGEST_LOGIT = 60;
const POWER_ITERATIONS = 12;

export class FoldSolver {
  private readonly foldCount: number;
  private readonly fixed: Record<
    'transposed' | 'gram' | 'targets' | 'weights' | 'onesByImage' | 'onesByClass',
    tf.Tensor
  >;
  /** The coefficients and the biases. */
  private solution: tf.Tensor[];
  /** The most that the loss can curve along the features, and along a bias. */
  private curvature?: { features: number; bias: number };

  constructor(private readonly problem: FoldProblem) {
    const { features, width, classCount, labels, folds, weightOf } = problem;
    this.foldCount = Math.max(...folds) + 1;
    const shape = [labels.length, this.foldCount * classCount];
    const table = (valueOf: (image: number, fold: number, classIndex: number) => number): tf.Tensor => {
      const at = (index: number): number =>
        valueOf(Math.floor(index / shape[1]), Math.floor(index / classCount) % this.foldCount, index % classCount);
      return tf.tensor(
        new Float32Array(shape[0] * shape[1]).map((_, index) => at(index)),
        shape,
      );
    };
    this.fixed = tf.tidy(() => {
      const rows = tf.tensor2d(features, [labels.length, width]);
      const transposed = rows.transpose();
      return {
        transposed,
        // Sums are products with these: TF.js's reductions take a workgroup for each short row, which a CPU emulates slowly.
        onesByImage: tf.tensor2d(new Float32Array(labels.length).fill(1), [1, labels.length]),
        onesByClass: tf.tensor2d(new Float32Array(classCount).fill(1), [classCount, 1]),
        gram: ops.linear(rows, transposed),
        targets: table((image, _, classIndex) => Number(labels[image].includes(classIndex))),
        weights: table((image, fold, classIndex) => (folds[image] === fold ? 0 : weightOf(image, classIndex))),
      };
    });
    this.solution = [tf.zeros(shape), tf.zeros([shape[1]])];
  }

  /** Minimises each fold's summed loss plus `penalty / 2` times its squared weights. */
  async fit(penalty: number, checkIn: () => Promise<void>): Promise<void> {
    const curvature = (this.curvature ??= await this.measureCurvature());
    const rates = [1 / (curvature.features + penalty), 1 / curvature.bias];
    const root = Math.sqrt(1 / (rates[0] * penalty));
    const momentum = Math.max(0.5, (root - 1) / (root + 1));
    const steps = Math.min(MOST_STEPS, TIME_CONSTANTS * Math.max(root, 8));
    let ahead = this.solution.map((part) => part.clone());
    try {
      for (let step = 1; step <= steps; step++) {
        const [solution, from] = [this.solution, ahead];
        [this.solution, ahead] = tf.tidy(() => {
          const residuals = this.residualsAt(from);
          const gradients = [
            residuals.add(from[0].mul(penalty)),
            ops.linear(this.fixed.onesByImage, residuals).flatten(),
          ];
          const next = from.map((part, index) => part.sub(gradients[index].mul(rates[index])));
          return [next, next.map((part, index) => part.add(part.sub(solution[index]).mul(momentum)))];
        });
        tf.dispose([solution, from]);
        if (step % STEPS_PER_WAIT > 0) continue;
        await throttle();
        await checkIn();
      }
    } finally {
      tf.dispose(ahead);
    }
  }

  /**
   * Each image's logits from the fold that never saw it. `features` are those of another view of the first so many
   * images; without them, the images' own are used.
   */
  async heldOutLogits(features?: Float32Array): Promise<Float64Array[]> {
    const { width, classCount, folds } = this.problem;
    const count = features ? features.length / width : folds.length;
    const [coefficients, bias] = this.solution;
    const values = await read(() => {
      const gram = features
        ? ops.linear(tf.tensor2d(features, [count, width]), this.fixed.transposed)
        : this.fixed.gram;
      return ops.linear(gram, coefficients, { bias });
    });
    return folds.slice(0, count).map((fold, image) => {
      const start = (image * this.foldCount + fold) * classCount;
      return Float64Array.from(values.subarray(start, start + classCount));
    });
  }

  dispose(): void {
    tf.dispose([this.fixed, this.solution]);
  }

  private residualsAt([coefficients, bias]: tf.Tensor[]): tf.Tensor {
    const { gram, targets, weights } = this.fixed;
    const logits = ops.linear(gram, coefficients, { bias });
    const { binary, classCount } = this.problem;
    if (binary) return logits.sigmoid().sub(targets).mul(weights);
    const powers = logits.clipByValue(-LARGEST_LOGIT, LARGEST_LOGIT).exp().reshape([-1, classCount]);
    return powers.div(ops.linear(powers, this.fixed.onesByClass)).reshape(logits.shape).sub(targets).mul(weights);
  }

  private async measureCurvature(): Promise<{ features: number; bias: number }> {
    const { labels, classCount, binary, weightOf } = this.problem;
    const gram = await this.fixed.gram.data<'float32'>();
    const heaviest = labels.map((_, image) => {
      let most = 0;
      for (let classIndex = 0; classIndex < classCount; classIndex++)
        most = Math.max(most, weightOf(image, classIndex));
      return most;
    });
    // The slope of a sigmoid is a quarter at most, and that of a softmax a half.
    const slope = binary ? 0.25 : 0.5;
    const total = heaviest.reduce((sum, weight) => sum + weight);
    // Centring leaves the bias nearly apart from the features. Its halved rate allows for the rest.
    return { features: 1.1 * slope * largestEigenvalue(gram, heaviest), bias: 2 * slope * Math.max(total, 1) };
  }
}

async function read(compute: () => tf.Tensor): Promise<Float32Array> {
  const tensor = tf.tidy(compute);
  try {
    return await tensor.data<'float32'>();
  } finally {
    tensor.dispose();
  }
}

/** Of a Gram matrix whose columns are multiplied by `weights`, by power iteration. */
function largestEigenvalue(gram: Float32Array, weights: readonly number[]): number {
  const count = weights.length;
  let vector = Float64Array.from(weights, (_, index) => Math.sin(1 + index * index));
  let length = 0;
  for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
    const weighted = vector.map((value, index) => (value * weights[index]) / (length || 1));
    vector = vector.map((_, row) => {
      let sum = 0;
      for (let column = 0; column < count; column++) sum += gram[row * count + column] * weighted[column];
      return sum;
    });
    length = Math.hypot(...vector);
  }
  return length;
}
