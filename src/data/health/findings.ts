import { counted } from '../../common/counted';
import { best, groupBy } from '../collections';
import { countClasses, type Dataset, type Problem, type ProblemKind } from '../dataset';
import { TARGETS } from '../targets/registry';
import { DUPLICATE_KINDS, duplicateFindings } from './duplicate-findings';
import { validationFindings } from './validation-findings';

/** With fewer training examples, a class cannot be both learnt and validated. */
const TINY_CLASS = 10;
const IMBALANCE_RATIO = 10;

const DERIVED: ProblemKind[] = [
  ...DUPLICATE_KINDS,
  'small-validation',
  'single-recording',
  'tiny-class',
  'imbalance',
  'similar-classes',
];

/** Brings up to date the problems that follow from the samples themselves, and so change with every edit. */
export function withFindings(dataset: Dataset): Dataset {
  const kept = dataset.problems.filter(({ kind }) => !DERIVED.includes(kind));
  return {
    ...dataset,
    problems: [
      ...kept,
      ...duplicateFindings(dataset),
      ...classSizes(dataset),
      ...similarClasses(dataset),
      ...validationFindings(dataset),
    ],
  };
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
