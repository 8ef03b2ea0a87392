// The page asks for the few images and problems that it shows, so that its work does not grow with the dataset.
import { withValidationSplit } from '../../../index';
import type { Dataset, DatasetEdit, Problem, ProblemKind, Sample, SplitName } from '../../../index';
import { currentDataset } from '../../worker/session';

/** How the next run holds out validation images. */
export interface Holdout {
  valSplit?: number;
  seed?: number;
}

export interface ImageFilter extends Holdout {
  split?: SplitName;
  className?: string;
  /** A part of the path. */
  text: string;
}

export interface ListedImage extends Pick<Sample, 'width' | 'height' | 'labels' | 'boxes'> {
  path: string;
  split: SplitName;
}

export interface ListedProblem extends Problem {
  /** Those of its files that are in the dataset, and so can be shown and excluded. */
  images: string[];
}

/** Keeps a function's last result for as long as its dataset and the JSON of its argument stay the same. */
function remembered<Input, Result>(compute: (dataset: Dataset, input: Input) => Result): (input: Input) => Result {
  let last: { dataset: Dataset; key: string; result: Result } | undefined;
  return (input) => {
    const [dataset, key] = [currentDataset(), JSON.stringify(input)];
    if (last?.dataset !== dataset || last.key !== key) last = { dataset, key, result: compute(dataset, input) };
    return last.result;
  };
}

const splitsFor = remembered((dataset, holdout: Holdout) => withValidationSplit(dataset, holdout).splits);

const matching = remembered(({ classes }, { split, className, text, ...holdout }: ImageFilter) => {
  const label = className === undefined ? -1 : classes.indexOf(className);
  const wanted = text.trim().toLowerCase();
  const matches = ({ file, labels, boxes }: Sample): boolean =>
    (label < 0 || labels.includes(label) || boxes.some((box) => box.label === label)) &&
    file.path.toLowerCase().includes(wanted);
  return (Object.entries(splitsFor(holdout)) as [SplitName, Sample[]][])
    .filter(([name]) => name === (split ?? name))
    .flatMap(([name, samples]) => samples.filter(matches).map((sample) => ({ sample, split: name })));
});

const pathsInUse = remembered<void, Set<string>>(
  ({ splits }) => new Set(Object.values(splits).flatMap((samples) => samples.map(({ file }) => file.path))),
);

export function splitSizes(holdout: Holdout): Record<SplitName, number> {
  const { train, val, test } = splitsFor(holdout);
  return { train: train.length, val: val.length, test: test.length };
}

export function listImages(filter: ImageFilter, start: number, end: number): { total: number; images: ListedImage[] } {
  const all = matching(filter);
  const images = all.slice(start, end).map(({ sample: { file, width, height, labels, boxes }, split }) => ({
    path: file.path,
    split,
    width,
    height,
    labels,
    boxes,
  }));
  return { total: all.length, images };
}

export function listProblems(kind: ProblemKind, count: number): ListedProblem[] {
  const problems = currentDataset().problems.filter((problem) => problem.kind === kind);
  return problems.slice(0, count).map((problem) => ({
    ...problem,
    images: [problem.file, ...(problem.related ?? [])].filter((path) => pathsInUse().has(path)),
  }));
}

/** The edits that leave one copy of each duplicate of this kind. It is the training split's, where that has one. */
export function exclusionsOfCopies(kind: ProblemKind): DatasetEdit[] {
  return currentDataset().problems.flatMap((problem) =>
    problem.kind === kind ? (problem.related ?? []).map((file) => ({ kind: 'exclude-image' as const, file })) : [],
  );
}
