// What the readers of labelling tools share: each turns a file's text into records, and this makes sets of them.
import { counted } from '../../../common/counted';
import { TabtrainError } from '../../../common/errors';
import { distinct, groupBy } from '../../collections';
import { listOf } from '../../list-of';
import { mapWithProgress } from '../../map-with-progress';
import { DatasetQuestionError } from '../../question';
import type { SourceFile } from '../../sources/source-file';
import { readTextFile } from '../../sources/text';
import { markedFiles, type AnnotationGroup } from '../annotation-files';
import { checkEncoding } from '../encoding';
import { locateImages } from '../locate-images';
import { attempt, isFailure, needsLabels } from '../reader';
import type { AnnotationSet, Entry, Failure, FormatReader, RawBox, ReadContext } from '../reader';

/** What a tool's file says about one image. */
export interface ImageRecord extends Pick<Entry, 'split' | 'declared' | 'relative' | 'recording'> {
  name: string;
  labels: string[];
  boxes: RawBox[];
  /** The kinds of its shapes that make no box, such as `point`. */
  leftOut: string[];
  /** The copy inside the annotation, for an image that is not among the files. */
  embedded?: SourceFile;
}

export interface Parsed extends Pick<AnnotationSet, 'origin' | 'columns'> {
  records: ImageRecord[];
}

export interface Tool extends Pick<FormatReader, 'name' | 'title'>, Pick<AnnotationSet, 'boxFormat' | 'boxUnits'> {
  extensions: string[];
  /** Shows near the start of its files. */
  mark: RegExp;
  parse(text: string, path: string, context: ReadContext): Parsed | Promise<Parsed>;
}

/** Adds a shape's box to a record, or else its kind to what is left out. */
export function addShape(record: ImageRecord, box: RawBox | undefined, kind: string): void {
  if (box?.label) record.boxes.push(box);
  else record.leftOut.push(box ? `${kind} without a label` : kind);
}

export function sizeOrNone(width: number, height: number): Entry['declared'] {
  return width > 0 && height > 0 ? { width, height } : undefined;
}

export function toolReader(tool: Tool): FormatReader {
  return {
    name: tool.name,
    title: tool.title,
    tasks: ['detection', 'classification'],
    async read(context) {
      const read: { group: AnnotationGroup; results: (Parsed | Failure)[] }[] = [];
      for (const group of await markedFiles(context, tool.extensions, tool.mark)) {
        const results = await mapWithProgress(group.files, 'Reading annotations', context.job, (file) =>
          attempt(file, () => parseFile(file, tool, context)),
        );
        if (results.some((it) => isFailure(it) || it.records.length > 0)) read.push({ group, results });
      }
      // One split may happen to have tags and no box, so the task is that of all the files.
      const records = read.flatMap(({ results }) => results.flatMap((it) => (isFailure(it) ? [] : it.records)));
      const [hasBoxes, hasLabels] = (['boxes', 'labels'] as const).map((key) => records.some((it) => it[key].length));
      const usesBoxes = hasBoxes && !(hasLabels && needsLabels(context.options.task));
      return Promise.all(
        read.map(({ group, results }) =>
          attempt(group, () => toSet(group, results, { tool, usesBoxes, isEmpty: !hasBoxes && !hasLabels }, context)),
        ),
      );
    },
  };
}

async function parseFile(file: SourceFile, tool: Tool, context: ReadContext): Promise<Parsed> {
  const { bytes, text } = await readTextFile(file, context.options.encoding);
  checkEncoding(bytes, file.path, context.options.encoding);
  return tool.parse(text, file.path, context);
}

function toSet(
  group: AnnotationGroup,
  results: (Parsed | Failure)[],
  { tool, usesBoxes, isEmpty }: { tool: Tool; usesBoxes: boolean; isEmpty: boolean },
  context: ReadContext,
): AnnotationSet {
  const { path, split } = group;
  const failures = results.filter(isFailure);
  const parsed = results.filter((result): result is Parsed => !isFailure(result));
  const question = failures.find(({ error }) => error instanceof DatasetQuestionError);
  if (question || parsed.length === 0) throw (question ?? failures[0]).error;
  const records = parsed.flatMap((file) => file.records);
  const leftOut = records.flatMap((record) => record.leftOut);
  if (isEmpty) {
    const only = leftOut.length > 0 ? `, only shapes of the kind ${listOf(distinct(leftOut))}` : '';
    throw new TabtrainError('no-labels', `The ${tool.title} in ${group.files[0].path} has no box and no label${only}.`);
  }
  const loose = records.filter(({ embedded }) => !embedded);
  const { images, problems } = locateImages(context, { ...group, title: tool.title }, loose);
  const located = new Map(loose.map((record, at) => [record, images[at]]));
  for (const { path: file, error } of failures) problems.push({ kind: 'bad-annotation', file, message: error.message });
  for (const [kind, { length }] of groupBy(leftOut, (it) => it)) {
    const message = `${path} has ${counted(length, 'shape')} of the kind "${kind}", which make no box and are left out.`;
    problems.push({ kind: 'bad-annotation', file: path, message });
  }
  const entries = records.flatMap((record): Entry[] => {
    const { labels, boxes, declared, relative, recording } = record;
    const file = record.embedded ?? located.get(record);
    // With all its objects left out, the image would pass for one that shows nothing.
    if (!file || (usesBoxes && boxes.length === 0 && record.leftOut.length > 0)) return [];
    return [{ file, split: record.split, recording, ...(usesBoxes ? { boxes, declared, relative } : { labels }) }];
  });
  const spare = records.some((record) => (usesBoxes ? record.labels : record.boxes).length > 0);
  const why = usesBoxes ? 'The boxes are learnt instead' : 'The labels of whole images are learnt instead';
  return {
    path,
    split,
    files: group.files.map((file) => file.path),
    origin: parsed[0].origin,
    columns: parsed[0].columns,
    unused: spare ? [{ what: `The ${usesBoxes ? 'labels of whole images' : 'boxes'} in ${path}`, why }] : [],
    task: usesBoxes ? 'detection' : 'classification',
    boxFormat: tool.boxFormat,
    boxUnits: tool.boxUnits,
    entries,
    problems,
  };
}
