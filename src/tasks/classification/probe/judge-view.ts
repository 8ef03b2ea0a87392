import { groupBy } from '../../../data/collections';
import type { Verdict } from '../recipe/augmentation';
import { classShares, mean, probabilitiesOf, type Scoring, standardError } from './estimate';

/** The share of what the probe knows that a view may cost it. A view that swaps labels costs about twice all of it. */
const TOLERATED_LOSS = 0.2;
/** One class may lose more, since of many classes some do by chance. */
const TOLERATED_CLASS_LOSS = 0.5;
/** In standard errors. */
const EVIDENCE = { overall: 2, inClass: 3 };

interface HeldOut {
  upright: readonly Float64Array[];
  /** Logits of the flipped or turned images, for the leading ones. */
  viewed: readonly Float64Array[];
  labels: readonly (readonly number[])[];
}

/**
 * Compares the probability that held-out images get for their own labels, upright and in a view. It also asks class by
 * class, as a mirror may swap just two of many.
 */
export function judgeView({ upright, viewed, labels }: HeldOut, scoring: Pick<Scoring, 'isBinary'>): Verdict {
  const shares = classShares(labels, upright[0].length);
  const pairs = viewed.flatMap((logits, image) => {
    const [before, after] = [upright[image], logits].map((row) => probabilitiesOf(row, scoring));
    return labels[image].map((label) => ({
      label,
      known: before[label] - shares[label],
      lost: before[label] - after[label],
    }));
  });
  const isSure = (values: number[], evidence: number): boolean =>
    mean(values) > evidence * standardError(values) + 1e-4;
  const loses = (some: typeof pairs, tolerated: number, evidence: number): boolean => {
    const lost = some.map((pair) => pair.lost);
    return isSure(lost, evidence) && mean(lost) > tolerated * mean(some.map(({ known }) => known));
  };
  // Three images may agree by chance far more often than the normal distribution says.
  const classes = [...groupBy(pairs, ({ label }) => label).values()].filter(({ length }) => length > 3);
  if (loses(pairs, TOLERATED_LOSS, EVIDENCE.overall)) return 'harmful';
  const known = pairs.map((pair) => pair.known);
  const costsAClass = (some: typeof pairs): boolean =>
    loses(some, TOLERATED_CLASS_LOSS, EVIDENCE.inClass) && mean(some.map(({ lost }) => lost)) > 0.1;
  if (classes.some(costsAClass)) return 'harmful';
  // A large loss that may be chance is no proof of harm, nor of safety.
  const isClear = isSure(known, EVIDENCE.overall) && !loses(pairs, TOLERATED_CLASS_LOSS, 0);
  return isClear ? 'harmless' : 'unknown';
}
