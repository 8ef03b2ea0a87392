import { Random } from '../../common/random';
import { append } from '../collections';
import { classesOf, type Sample } from '../dataset';

/** Draws a class, then one of its images. Images that show no class keep their natural share. */
function drawBalanced(samples: readonly Sample[], random: Random): Sample[] {
  const byClass = new Map<number, Sample[]>();
  const negatives: Sample[] = [];
  for (const sample of samples) {
    const labels = classesOf(sample);
    if (labels.length === 0) negatives.push(sample);
    for (const label of labels) append(byClass, label, sample);
  }
  const groups = [...byClass.values()];
  const pick = <T>(items: readonly T[]): T => items[random.integer(items.length)];
  return samples.map(() => pick(random.chance(negatives.length / samples.length) ? negatives : pick(groups)));
}

/** An epoch's training images in order. The batch size has no say in it. */
export function epochOrder(
  samples: readonly Sample[],
  { seed, epoch, balanced }: { seed: number; epoch: number; balanced: boolean },
): Sample[] {
  const random = new Random(seed, 'order', epoch);
  return balanced ? drawBalanced(samples, random) : random.shuffled(samples);
}

/** The size of one batch. Each run of `sizes.length` batches has every size once, so none first turns up late. */
export function scheduledSize(
  sizes: readonly number[],
  { seed, epoch, index }: { seed: number; epoch: number; index: number },
): number {
  return new Random(seed, 'size', epoch, Math.floor(index / sizes.length)).shuffled(sizes)[index % sizes.length];
}
