import * as tf from '@tensorflow/tfjs';

export interface Totals {
  /** Images so far. */
  count: number;
  /** Each value times its images, added up. */
  sums: Record<string, number>;
}

/** Adds up batch means on the device. It is never reset by a read, so its value does not depend on when reads fell. */
export class RunningSums {
  private count: number;
  private readonly sums: Map<string, tf.Tensor>;

  constructor({ count, sums }: Totals = { count: 0, sums: {} }) {
    this.count = count;
    this.sums = new Map(Object.entries(sums).map(([name, sum]) => [name, tf.scalar(sum)]));
  }

  add(means: Record<string, tf.Scalar>, count: number): void {
    this.count += count;
    for (const [name, mean] of Object.entries(means)) {
      const before = this.sums.get(name);
      this.sums.set(
        name,
        tf.tidy(() => tf.add(before ?? 0, tf.mul(mean, count))),
      );
      before?.dispose();
    }
  }

  /** The totals as of this call. Adding may go on meanwhile. */
  async read(): Promise<Totals> {
    const { count } = this;
    const names = [...this.sums.keys()];
    if (names.length === 0) return { count, sums: {} };
    const joined = tf.tidy(() => tf.stack([...this.sums.values()].map((sum) => sum.reshape([]))));
    try {
      const values = await joined.data();
      return { count, sums: Object.fromEntries(names.map((name, index) => [name, values[index]])) };
    } finally {
      joined.dispose();
    }
  }

  dispose(): void {
    tf.dispose([...this.sums.values()]);
    this.sums.clear();
  }
}

/** The means of some totals, under names such as `train/loss`. */
export function meansOf({ count, sums }: Totals, stage: string): Record<string, number> {
  return Object.fromEntries(Object.entries(sums).map(([name, sum]) => [`${stage}/${name}`, sum / count]));
}
