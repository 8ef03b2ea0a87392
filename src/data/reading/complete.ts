import { distinct } from '../collections';
import { attempt, isFailure, namesIn, needsLabels, type AnnotationSet, type ReadContext } from '../formats/reader';
import { withClassNames } from './class-names';
import { statedSplit } from './splits';

/** An image whose boxes are all of one class can stand for that class. */
function asLabels(set: AnnotationSet): AnnotationSet {
  const entries = set.entries.flatMap((entry) => {
    const labels = distinct(namesIn(entry));
    return entry.labels || labels.length === 1 ? [{ file: entry.file, split: entry.split, labels }] : [];
  });
  return { ...set, task: 'classification', entries, boxOrigin: undefined };
}

/**
 * Of the proposals that lost, those that label other images with the same classes. ImageNet has class folders for
 * training and a table for validation. `fillsAnySplit` is false where they could be a second export of the same images.
 */
export async function complementsOf(
  chosen: AnnotationSet[],
  others: AnnotationSet[],
  { fillsAnySplit }: { fillsAnySplit: boolean },
  context: ReadContext,
): Promise<AnnotationSet[]> {
  const [{ task }] = chosen;
  const splitOf = statedSplit(context);
  const covered = new Set(chosen.flatMap(({ entries }) => entries.map(({ file }) => file)));
  const splits = new Set(chosen.flatMap((set) => distinct(set.entries.map((entry) => splitOf(set, entry)))));
  const classes = new Set(
    chosen.flatMap(({ entries }) => distinct(entries.flatMap(namesIn))).map((it) => it.toLowerCase()),
  );
  const sharesClasses = ({ entries }: AnnotationSet): boolean => {
    const names = distinct(entries.flatMap(namesIn));
    return names.filter((name) => classes.has(name.toLowerCase())).length >= Math.max(1, names.length / 2);
  };
  const complements: AnnotationSet[] = [];
  for (const other of others) {
    const whole = needsLabels(task) ? asLabels(other) : other;
    const entries = whole.entries.filter(
      (entry) => !covered.has(entry.file) && (fillsAnySplit || !splits.has(splitOf(whole, entry))),
    );
    if (whole.task !== task || entries.length === 0) continue;
    const part = { ...whole, entries, classes: undefined };
    const named = sharesClasses(part) ? [part] : await attempt(part, () => withClassNames([part], context));
    if (isFailure(named) || !sharesClasses(named[0])) continue;
    complements.push(named[0]);
    for (const { file } of entries) covered.add(file);
  }
  return complements;
}
