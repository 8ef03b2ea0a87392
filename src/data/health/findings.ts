import { counted } from '../../common/counted';
import { best, distinct, groupBy } from '../collections';
import { countClasses, SPLIT_NAMES, type Dataset, type Problem, type ProblemKind } from '../dataset';
import { listOf } from '../list-of';
import { TARGETS } from '../targets/registry';

/** With fewer training examples, a class cannot be both learnt and validated. */
const TINY_CLASS = 10;
const IMBALANCE_RATIO = 10;

const DERIVED: ProblemKind[] = [
  'duplicate',
  'duplicate-across-classes',
  'duplicate-across-splits',
  'tiny-class',
  'imbalance',
  'similar-classes',
];

/** Brings up to date the problems that follow from the samples themselves, and so change with every edit. */
export function withFindings(dataset: Dataset): Dataset {
  const kept = dataset.problems.filter(({ kind }) => !DERIVED.includes(kind));
  return {
    ...dataset,
    problems: [...kept, ...duplicates(dataset), ...classSizes(dataset), ...similarClasses(dataset)],
  };
}

function duplicates({ splits, classes }: Dataset): Problem[] {
  const placed = SPLIT_NAMES.flatMap((split) => splits[split].map((sample) => ({ sample, split })));
  return [...groupBy(placed, ({ sample }) => sample.contentKey).values()].flatMap((copies) => {
    if (copies.length === 1) return [];
    const [file, ...related] = distinct(copies.map(({ sample }) => sample.file.path));
    const same =
      related.length > 0
        ? `${file} is the same image as ${listOf(related)}`
        : `${file} is listed ${copies.length} times`;
    const labels = distinct(
      copies.map(({ sample }) => sample.labels.map((label) => classes[label]).join(' + ') || 'nothing'),
    );
    const sides = distinct(copies.map(({ split }) => split));
    const problems: Problem[] = [];
    const report = (kind: ProblemKind, message: string): void => void problems.push({ kind, file, related, message });
    if (labels.length > 1)
      report('duplicate-across-classes', `${same}, filed under different classes: ${listOf(labels)}.`);
    if (sides.length > 1)
      report('duplicate-across-splits', `${same}, in ${sides.join(' and ')}, which flatters the score.`);
    if (problems.length === 0) report('duplicate', `${same}.`);
    return problems;
  });
}

function classSizes({ task, classes, splits }: Dataset): Problem[] {
  if (splits.train.length === 0) return [];
  const sizes = countClasses(splits.train, classes.length).map((count, index) => ({ name: classes[index], count }));
  const amount = (count: number): string => counted(count, ...TARGETS[task].noun);
  const problems = sizes
    .filter(({ count }) => count < TINY_CLASS)
    .map(({ name, count }): Problem => ({
      kind: 'tiny-class',
      file: '',
      message: `The class ${name} has ${amount(count)} to train on; ${TINY_CLASS} or more are advisable.`,
    }));
  const present = sizes.filter(({ count }) => count > 0);
  const [[largest], [smallest]] = [best(present, ({ count }) => count), best(present, ({ count }) => -count)];
  if (largest && largest.count >= IMBALANCE_RATIO * smallest.count) {
    const message = `The class ${largest.name} has ${amount(largest.count)} to train on, and ${smallest.name} only ${smallest.count}. Balanced sampling may help.`;
    problems.push({ kind: 'imbalance', file: '', message });
  }
  return problems;
}

/** `Cat` beside `cat.` is probably a slip, but `A` beside `a` is not. */
function similarClasses({ classes }: Dataset): Problem[] {
  const keyOf = (name: string): string =>
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s_]|(?<=\p{L})-(?=\p{L})|\.$/gu, '');
  return [...groupBy(classes, keyOf)]
    .filter(([key, names]) => names.length > 1 && key.length > 1)
    .map(([, names]) => ({
      kind: 'similar-classes',
      file: '',
      message: `The classes ${names.map((name) => `"${name}"`).join(' and ')} may be one, spelt differently.`,
    }));
}
