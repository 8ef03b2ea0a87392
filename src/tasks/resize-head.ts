import { sameShape, type HostTensor } from '../common/host-tensor';
import type { Parameter } from '../nn';

/** A tensor with one row for each class, for another number of classes. The classes that both have keep their rows. */
export function keepLeadingRows(old: HostTensor, fresh: HostTensor): HostTensor {
  const data = fresh.data.slice();
  data.set(old.data.subarray(0, data.length));
  return { shape: fresh.shape, data };
}

/**
 * Moves what a model had learnt into the layers that were rebuilt for other classes, and frees the old ones.
 * `resize` makes each tensor whose first axis changed. One that changed otherwise keeps its fresh values.
 */
export async function carryOver(
  before: ReadonlyMap<string, Parameter>,
  after: ReadonlyMap<string, Parameter>,
  resize: (key: string, old: HostTensor, fresh: HostTensor) => HostTensor,
): Promise<void> {
  for (const [key, old] of before) {
    const fresh = after.get(key);
    if (fresh === old) continue;
    if (fresh && sameShape(fresh.shape.slice(1), old.shape.slice(1))) {
      const values = await old.read();
      fresh.write((sameShape(fresh.shape, old.shape) ? values : resize(key, values, await fresh.read())).data);
      if (!fresh.isBuffer) fresh.trainable = old.trainable;
    }
    old.dispose();
  }
}
