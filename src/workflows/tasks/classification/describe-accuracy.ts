import { counted } from '../../../common/counted';
import { listOf } from '../../../data/list-of';
import { percent, type Wording } from '../task-workflows';
import type { Findings, Verdict } from './findings';

/** An interval wider than this cannot tell most models apart. */
const WIDE_INTERVAL = 0.1;
/** With fewer images than this, one mistake moves a class's recall by more than a fifth. */
const FEW_IN_CLASS = 5;

/** What a model that had learnt nothing would score on the same images. */
export interface Baselines {
  /** By guessing evenly. With several labels an image, each is a coin toss. */
  chance: number;
  /** By always giving the commonest answer. */
  majority: { labels: string[]; share: number };
}

export function baselinesOf(verdicts: readonly Verdict[], classes: readonly string[], multiLabel: boolean): Baselines {
  const answers = new Map<string, { truth: readonly number[]; count: number }>();
  for (const { truth } of verdicts)
    answers.set(truth.join(), { truth, count: 1 + (answers.get(truth.join())?.count ?? 0) });
  const [{ truth, count } = { truth: [], count: 0 }] = [...answers.values()].sort(
    (a, b) => b.count - a.count || a.truth[0] - b.truth[0],
  );
  return {
    chance: multiLabel ? 0.5 ** classes.length : 1 / classes.length,
    majority: { labels: truth.map((label) => classes[label]), share: count / verdicts.length },
  };
}

export function describeAccuracy(
  { verdicts, accuracy, classes: figures, chance, majority }: Findings & Baselines,
  { classes, multiLabel }: { classes: readonly string[]; multiLabel: boolean },
): Wording {
  const right = verdicts.filter(({ isRight }) => isRight).length.toLocaleString('en');
  const answer = majority.labels.length > 0 ? majority.labels.map((name) => `"${name}"`).join(' and ') : 'no label';
  const meaning = [
    `The model got ${multiLabel ? 'every label right on ' : ''}${right} of ${counted(verdicts.length, 'image')}${multiLabel ? '' : ' right'}: ${percent(accuracy.value)}.`,
    `On more images like these, expect ${percent(accuracy.low)} to ${percent(accuracy.high)} (the 95% interval).`,
    `Guessing by chance would score ${percent(chance)}, and always answering ${answer} would score ${percent(majority.share)}.`,
  ];
  const classesWith = (fits: (images: number) => boolean): string[] =>
    classes.filter((_, index) => fits(figures[index].images));
  const [absent, rare] = [
    classesWith((count) => count === 0),
    classesWith((count) => count > 0 && count < FEW_IN_CLASS),
  ];
  const warnings = [
    accuracy.high - accuracy.low > WIDE_INTERVAL &&
      'So few images leave a wide interval. Another model that scores inside it may be no better or worse.',
    majority.share < 1 &&
      accuracy.low <= majority.share &&
      `These images do not show that the model does better than always answering ${answer}.`,
    absent.length > 0 && `No image here shows ${listOf(absent)}, so the score says nothing about finding that.`,
    rare.length > 0 &&
      `Fewer than ${FEW_IN_CLASS} images show ${listOf(rare)}: too few to judge ${rare.length === 1 ? 'that class' : 'those classes'} by.`,
  ];
  return { meaning, warnings: warnings.filter((warning) => warning !== false) };
}
