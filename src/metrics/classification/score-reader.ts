import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';

/** A tensor, or the same values as arrays. */
export type Values = tf.Tensor | tf.TensorLike;

/** One batch in ordinary memory. Both arrays are row-major. */
export interface ScoreBatch {
  rows: number;
  scores: ArrayLike<number>;
  targets: ArrayLike<number>;
}

interface HeldBatch {
  rows: number;
  scores: tf.Tensor;
  targets: tf.Tensor;
}

const MAX_HELD_BATCHES = 32;
const MAX_HELD_SCORES = 1 << 20;

/**
 * Brings scores from the GPU without making it wait. Batches are held by reference, then joined and read together, in
 * the background, when enough have gathered or a result is wanted.
 */
export class ScoreReader {
  private held: HeldBatch[] = [];
  private heldScores = 0;
  private reading: Promise<void> = Promise.resolve();
  private generation = 0;

  constructor(private readonly receive: (batch: ScoreBatch) => void) {}

  push(scores: Values, targets: Values): void {
    const batch = tf.tidy(() => {
      const [left, right] = [scores, targets].map((values) =>
        values instanceof tf.Tensor ? values : tf.tensor(values),
      );
      if (left.rank === 0 || left.shape[0] !== right.shape[0]) {
        throw new TabtrainError(
          'invalid-metric-input',
          `A metric expected one target for each prediction, but received shapes [${left.shape}] and [${right.shape}].`,
        );
      }
      if (left.size === 0) return undefined;
      return { rows: left.shape[0], scores: tf.keep(left.flatten()), targets: tf.keep(right.flatten()) };
    });
    if (!batch) return;
    this.held.push(batch);
    this.heldScores += batch.scores.size;
    if (this.held.length >= MAX_HELD_BATCHES || this.heldScores >= MAX_HELD_SCORES) this.startRead();
  }

  /** Resolves when every batch pushed so far has been received. */
  flush(): Promise<void> {
    this.startRead();
    return this.reading;
  }

  /** Forgets the batches that have not been received, and any failed read. */
  discard(): void {
    this.generation++;
    this.reading = Promise.resolve();
    for (const { scores, targets } of this.takeHeld()) tf.dispose([scores, targets]);
  }

  private takeHeld(): HeldBatch[] {
    this.heldScores = 0;
    return this.held.splice(0);
  }

  private startRead(): void {
    const batches = this.takeHeld();
    if (batches.length === 0) return;
    const { generation } = this;
    const reads = [readJoined(batches.map(({ scores }) => scores)), readJoined(batches.map(({ targets }) => targets))];
    this.reading = Promise.all([Promise.all(reads), this.reading]).then(([[scores, targets]]) => {
      if (generation !== this.generation) return;
      batches.forEach(({ rows }, index) => this.receive({ rows, scores: scores[index], targets: targets[index] }));
    });
    // A failure surfaces at the next flush, not as an unhandled rejection.
    this.reading.catch(() => undefined);
  }
}

/** Reads flat tensors in one transfer and disposes of them. */
async function readJoined(tensors: tf.Tensor[]): Promise<Float32Array[]> {
  const joined = tf.tidy(() => tf.keep(tf.concat(tensors.map((tensor) => tensor.toFloat()))));
  tf.dispose(tensors);
  try {
    const values = await joined.data<'float32'>();
    let end = 0;
    return tensors.map(({ size }) => values.subarray(end, (end += size)));
  } finally {
    joined.dispose();
  }
}
