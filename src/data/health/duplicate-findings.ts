import { distinct, groupBy } from '../collections';
import { allSamples, SPLIT_NAMES, type Dataset, type Problem, type ProblemKind, type Sample } from '../dataset';
import { listOf } from '../list-of';
import { nearDuplicateSets, originalOf } from '../split/near-duplicates';
import { recordingsOf } from '../split/recordings';

interface Likeness {
  verb: string;
  kinds: Record<'plain' | 'classes' | 'splits', ProblemKind>;
}

const SAME: Likeness = {
  verb: 'is the same image as',
  kinds: { plain: 'duplicate', classes: 'duplicate-across-classes', splits: 'duplicate-across-splits' },
};
const NEARLY_SAME: Likeness = {
  verb: 'looks nearly the same as',
  kinds: { plain: 'near-duplicate', classes: 'near-duplicate-across-classes', splits: 'near-duplicate-across-splits' },
};

export const DUPLICATE_KINDS = [SAME, NEARLY_SAME].flatMap(({ kinds }) => Object.values(kinds));

/** Identical files and near-duplicates. A problem's `file` is the copy to keep: the training split's, if it has one. */
export function duplicateFindings(dataset: Dataset): Problem[] {
  const { splits, classes } = dataset;
  const samples = allSamples(dataset);
  const members = SPLIT_NAMES.map((split) => ({ split, has: new Set(splits[split]) }));

  function describe(copies: Sample[], { verb, kinds }: Likeness): Problem[] {
    const [file, ...related] = distinct(copies.map((sample) => sample.file.path));
    const same = related.length > 0 ? `${file} ${verb} ${listOf(related)}` : `${file} is listed ${copies.length} times`;
    const labels = distinct(
      copies.map((sample) => sample.labels.map((label) => classes[label]).join(' + ') || 'nothing'),
    );
    const sides = members.filter(({ has }) => copies.some((sample) => has.has(sample))).map(({ split }) => split);
    const problems: Problem[] = [];
    const report = (kind: ProblemKind, message: string): void => void problems.push({ kind, file, related, message });
    if (labels.length > 1) report(kinds.classes, `${same}, filed under different classes: ${listOf(labels)}.`);
    if (sides.length > 1) report(kinds.splits, `${same}, in ${sides.join(' and ')}, which flatters the score.`);
    if (problems.length === 0) report(kinds.plain, `${same}.`);
    return problems;
  }

  const identical = [...groupBy(samples, ({ contentKey }) => contentKey).values()].filter(({ length }) => length > 1);
  const similar = nearDuplicateSets(samples).filter((set) =>
    set.some(({ contentKey }) => contentKey !== set[0].contentKey),
  );
  const frames = new Set(similar.length > 0 ? recordingsOf(samples).flat() : []);
  return [
    ...identical.flatMap((copies) => describe(copies, SAME)),
    ...similar.flatMap((set) => {
      const side = members.map(({ has }) => set.filter((sample) => has.has(sample))).find(({ length }) => length > 0)!;
      const problems = describe(distinct([originalOf(side), ...set]), NEARLY_SAME);
      // Frames of a recording look alike by nature.
      const isRecording = set.every((sample) => frames.has(sample));
      return problems.filter(({ kind }) => !isRecording || kind !== NEARLY_SAME.kinds.plain);
    }),
  ];
}
