import * as tf from '@tensorflow/tfjs';

export interface Totals {
  /** Images so far. */
  count: number;
  /** Each value times its images, added up. */
  sums: Record<string, number>;
  /** The images of the steps that did not give a value. */
  skipped?: Record<string, number>;
}

/** Adds up batch means on the device. It is never reset by a read, so its value does not depend on when reads fell. */
export class RunningSums {
  private count: number;
  private readonly sums: Map<string, tf.Tensor>;
  private readonly skipped: Map<string, number>;

  constructor({ count, sums, skipped = {} }: Totals = { count: 0, sums: {} }) {
    this.skipped = new Map(Object.entries(skipped));
    this.count = count;
    this.sums = new Map(Object.entries(sums).map(([name, sum]) => [name, tf.scalar(sum)]));
  }

  add(means: Record<string, tf.Scalar | number>, count: number): void {
    for (const name of this.sums.keys())
      if (!Object.hasOwn(means, name)) this.skipped.set(name, (this.skipped.get(name) ?? 0) + count);
    for (const [name, mean] of Object.entries(means)) {
      const before = this.sums.get(name);
      if (!before && this.count > 0) this.skipped.set(name, this.count);
      this.sums.set(
        name,
        tf.tidy(() => tf.add(before ?? 0, tf.mul(mean, count))),
      );
      before?.dispose();
    }
    this.count += count;
  }

  /** The totals as of this call. Adding may go on meanwhile. */
  async read(): Promise<Totals> {
    const { count } = this;
    const skipped = this.skipped.size > 0 && { skipped: Object.fromEntries(this.skipped) };
    const names = [...this.sums.keys()];
    if (names.length === 0) return { count, sums: {} };
    const joined = tf.tidy(() => tf.stack([...this.sums.values()].map((sum) => sum.reshape([]))));
    try {
      const values = await joined.data();
      return { count, sums: Object.fromEntries(names.map((name, index) => [name, values[index]])), ...skipped };
    } finally {
      joined.dispose();
    }
  }

  dispose(): void {
    tf.dispose([...this.sums.values()]);
    this.sums.clear();
  }
}

/** Marks a name that is logged as it is, without its stage. */
export const AS_NAMED = '/';

/** The means of some totals, under names such as `train/loss`. */
export function meansOf({ count, sums, skipped }: Totals, stage: string): Record<string, number> {
  return Object.fromEntries(
    Object.entries(sums).map(([name, sum]) => [
      name.startsWith(AS_NAMED) ? name.slice(AS_NAMED.length) : `${stage}/${name}`,
      sum / (count - (skipped?.[name] ?? 0)),
    ]),
  );
}
