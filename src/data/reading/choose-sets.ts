import { counted } from '../../common/counted';
import type { Problem } from '../dataset';
import { DatasetQuestionError } from '../question';
import { nameOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { isFailure, needsBoxes, unusedFile, type AnnotationSet, type Entry, type Failure } from '../formats/reader';

export interface Choice {
  sets: AnnotationSet[];
  problems: Problem[];
}

/** The sets of train and val go before one that has them together. */
function standingOf({ rank = 0, split, path }: AnnotationSet): number {
  return rank * 2 + Number(split !== undefined && !/train[-_]?val/i.test(nameOf(path)));
}

function lineOf({ file, labels = [], boxes = [] }: Entry): string {
  const shapes = boxes.map(({ x, y, width, height, label }) => [x, y, width, height, label].join());
  return [file.path, ...labels.toSorted(), ...shapes.sort()].join('|');
}

function contentsOf({ entries }: AnnotationSet): string {
  return entries.map(lineOf).sort().join('\n');
}

/** Where each split counts from 1.jpg and one's folder is absent, its names find the training images instead. */
function borrowsImages({ split, entries }: AnnotationSet, candidates: AnnotationSet[]): boolean {
  if (!split || split === 'train') return false;
  const own = new Map(entries.map((entry) => [entry.file, entry]));
  const shared = candidates.flatMap((set) =>
    set.split === 'train' ? set.entries.filter(({ file }) => own.has(file)) : [],
  );
  const agreeing = new Set(
    shared.filter((entry) => lineOf(entry) === lineOf(own.get(entry.file)!)).map(({ file }) => file),
  );
  const count = new Set(shared.map(({ file }) => file)).size;
  return count === own.size && count - agreeing.size > count / 4;
}

function describe({ task, entries }: AnnotationSet): string {
  const boxes = entries.reduce((count, entry) => count + (entry.boxes?.length ?? 0), 0);
  return counted(entries.length, 'image') + (needsBoxes(task) ? `, ${counted(boxes, 'box', 'boxes')}` : '');
}

/**
 * Decides which of a format's annotation files to use. Those about different images or splits add up. Of rivals for
 * the same images the one of higher standing is used, and between equals that disagree the user is asked.
 */
export function chooseSets(candidates: AnnotationSet[], failures: Failure[]): Choice {
  const ranked = candidates.toSorted((a, b) => standingOf(b) - standingOf(a));
  const sets: AnnotationSet[] = [];
  const problems: Problem[] = [];
  const owners = new Map<SourceFile, AnnotationSet[]>();

  for (const set of ranked) {
    const rival = rivalOf(set, owners) ?? (set.task === ranked[0].task ? undefined : ranked[0]);
    if (!rival && borrowsImages(set, candidates)) {
      const message =
        "Its images are not among the files: those of the same names are the training split's. It is not used.";
      problems.push({ kind: 'missing-image', file: set.path, message });
    } else if (!rival) {
      sets.push(set);
      for (const { file } of set.entries)
        if (owners.get(file)?.at(-1) !== set) owners.set(file, [...(owners.get(file) ?? []), set]);
    } else if (standingOf(rival) > standingOf(set) || contentsOf(rival) === contentsOf(set)) {
      problems.push({
        kind: 'ignored-file',
        file: set.path,
        message: `It is not used: ${rival.path} is read instead.`,
      });
    } else {
      throw askBetween([rival, set], [...candidates, ...failures]);
    }
  }

  for (const failure of failures) {
    const { split, error } = failure;
    const isQuestion = error instanceof DatasetQuestionError;
    const replacement = sets.find((set) => (set.split ?? 'train') === (split ?? 'train'));
    if (isQuestion && replacement?.isInferred) throw askBetween([failure, replacement], [...candidates, ...failures]);
    // A file that the run would miss must not be passed over: one with a question, or the training split's.
    const isNeeded = !replacement && (isQuestion || !sets.some((set) => (set.split ?? 'train') === 'train'));
    // An option meant for the table in use need not fit every other table, but it must fit that of validation.
    const isMistaken = error.code === 'path-not-found' || (error.code === 'bad-option' && split === 'val');
    if (isNeeded || isMistaken) throw error;
    problems.push(unusedFile(failure));
  }
  return { sets: candidates.filter((set) => sets.includes(set)), problems };
}

function rivalOf(set: AnnotationSet, owners: Map<SourceFile, AnnotationSet[]>): AnnotationSet | undefined {
  const shared = new Map<AnnotationSet, number>();
  for (const { file } of set.entries) {
    for (const owner of owners.get(file) ?? []) shared.set(owner, (shared.get(owner) ?? 0) + 1);
  }
  return [...shared].find(
    ([owner, count]) =>
      (!owner.split || !set.split || owner.split === set.split) &&
      count > Math.min(owner.entries.length, set.entries.length) / 2,
  )?.[0];
}

function askBetween(rivals: (AnnotationSet | Failure)[], all: { path: string }[]): DatasetQuestionError {
  const paths = rivals.map(({ path }) => path);
  const rest = all.map(({ path }) => path).filter((path) => !paths.includes(path));
  return new DatasetQuestionError({
    text: `${paths.join(' and ')} label the same images differently. Which is the right one?`,
    choices: rivals.map((set) => ({
      label: set.path,
      detail: isFailure(set) ? undefined : describe(set),
      options: { annotationFiles: [set.path, ...rest] },
    })),
  });
}
