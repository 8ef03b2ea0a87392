import { counted } from '../../common/counted';
import { TabtrainError } from '../../common/errors';
import { distinct, groupBy } from '../collections';
import type { DatasetOptions } from '../dataset-options';
import type { FormatName } from '../reading/dataset-reading';
import { listOf } from '../list-of';
import { DatasetQuestionError } from '../question';
import { namesFiles } from './annotation-files';
import { chooseSets, unusedFile, type Choice } from './choose-sets';
import { areNumbered, foldersReader } from './folders';
import { isFailure, type AnnotationSet, type Failure, type FormatReader, type ReadContext } from './reader';
import { READERS } from './registry';
import { findUnreadFormats } from './unread-formats';

export interface Annotations extends Choice {
  format: FormatName;
}

function readersFor(options: DatasetOptions): FormatReader[] {
  const format = namesFiles(options, 'Csv') ? 'table' : namesFiles(options, 'AnnFile') ? 'coco' : options.format;
  return READERS.filter(
    ({ name, tasks }) =>
      name === (format ?? name) && (format !== undefined || !options.task || tasks.includes(options.task)),
  );
}

/** Finds the format of a source and reads its annotations. Gives nothing if no reader knows the files. */
export async function readAnnotations(context: ReadContext): Promise<Annotations | undefined> {
  const { options } = context;
  const readers = readersFor(options);
  const passedOver: Failure[] = [];
  for (const reader of readers) {
    const results = (await reader.read(context)).map((result) => checkTask(result, options));
    const failures = results.filter(isFailure);
    const sets = results.filter((result): result is AnnotationSet => !isFailure(result));
    const named = failures.find(({ split }) => split && (options[`${split}Csv`] ?? options[`${split}AnnFile`]));
    if (named) throw named.error;

    const folders =
      reader.name === 'table' && results.length > 0 && readers.includes(foldersReader)
        ? await classFolders(context)
        : undefined;
    if (folders && !tableOverrules(sets, failures, folders, options)) {
      const error = new TabtrainError('ignored-file', 'The folders give the classes.');
      passedOver.push(...results.map(({ path }) => ({ path, error })));
    } else if (sets.length > 0) {
      const choice = chooseSets(sets, failures);
      if (!options.task && readers.includes(foldersReader)) await checkBoxesAreMeant(choice.sets, context);
      const taken = [...passedOver, ...results].map(({ path }) => path);
      passedOver.push(...(await findUnreadFormats(context, taken)));
      return { format: reader.name, sets: choice.sets, problems: [...passedOver.map(unusedFile), ...choice.problems] };
    } else {
      // Annotations that are broken or unclear must not give way to whatever else the folders could mean.
      const serious = failures.find(
        ({ error }) => !['no-images', 'unsupported-annotations', 'wrong-task'].includes(error.code),
      );
      if (serious) throw serious.error;
      passedOver.push(...failures);
    }
  }
  if (passedOver.length > 0) throw passedOver[0].error;
  if (!options.task) return undefined;
  const other = await readAnnotations({ ...context, options: { ...options, task: undefined } });
  if (!other) return undefined;
  const [unread] = other.format === 'folders' ? await findUnreadFormats(context) : [];
  throw unread?.error ?? wrongTask(other.sets[0], options);
}

function wrongTask({ path, task }: AnnotationSet, options: DatasetOptions): TabtrainError {
  const holds = task === 'detection' ? 'boxes' : 'class labels and no boxes';
  return new TabtrainError(
    'wrong-task',
    `Expected data for ${options.task}, but ${path === '.' ? 'the folder' : path} has ${holds}, for ${task}.`,
  );
}

function checkTask(result: AnnotationSet | Failure, options: DatasetOptions): AnnotationSet | Failure {
  if (isFailure(result) || result.task === (options.task ?? result.task)) return result;
  return { path: result.path, split: result.split, error: wrongTask(result, options) };
}

/** The source read as class folders, unless those are only numbered batches such as `part_1` and `part_2`. */
async function classFolders(context: ReadContext): Promise<AnnotationSet | undefined> {
  const [set] = await foldersReader.read(context);
  if (!set || isFailure(set)) return undefined;
  const names = set.classes!.map(({ name }) => name);
  return areNumbered(names) && /^\D*(batch|part|shard|images?)\W*_?\d/i.test(names[0]) ? undefined : set;
}

/** Class folders with boxes on a few images, or in lists with no header, need not be meant for detection. */
async function checkBoxesAreMeant(sets: AnnotationSet[], context: ReadContext): Promise<void> {
  const boxed = sets.flatMap(({ entries }) => entries.filter(({ boxes }) => boxes?.length));
  const areDoubtful = (total: number): boolean =>
    boxed.length < total / 2 || sets.every(({ isInferred }) => isInferred);
  const folders = boxed.length > 0 && areDoubtful(context.index.images.length) && (await classFolders(context));
  if (!folders || !areDoubtful(folders.entries.length)) return;
  throw new DatasetQuestionError({
    text: `The images lie in class folders, and ${boxed.length} of them also have boxes. What should the model learn?`,
    choices: [
      { label: 'The classes', detail: counted(folders.entries.length, 'image'), options: { task: 'classification' } },
      { label: 'The boxes', detail: counted(boxed.length, 'image'), options: { task: 'detection' } },
    ],
  });
}

/** Whether a table that lies among class folders is the labelling to use, or only a listing beside it. */
function tableOverrules(
  tables: AnnotationSet[],
  failures: Failure[],
  folders: AnnotationSet,
  options: DatasetOptions,
): boolean {
  if (options.labelColumn !== undefined || options.labelColumns || options.annotationFiles) return true;
  if (tables.length === 0)
    return failures.some(({ error }) => error instanceof DatasetQuestionError && !asksForColumn(error));
  const entries = tables.flatMap((table) => table.entries);
  if (entries.some(({ boxes, labels }) => boxes || labels!.length > 1)) return true;
  const folderOf = new Map(folders.entries.map(({ file, labels }) => [file, labels![0]]));
  const filed = entries.filter(({ file, labels }) => folderOf.has(file) && labels!.length > 0);
  const labelsByFolder = [...groupBy(filed, ({ file }) => folderOf.get(file)).values()].map((group) =>
    distinct(group.map(({ labels }) => labels![0])),
  );
  const labels = distinct(labelsByFolder.flat());
  if (labelsByFolder.every((group) => group.length === 1) && labels.length === labelsByFolder.length) {
    // They agree. The table may add splits and better names, but numbers say less than the folders' names.
    const addsSomething =
      entries.some(({ split }) => split) ||
      tables.some(({ split }) => split) ||
      labels.some((label) => /\D/.test(label));
    return addsSomething && filed.length >= folders.entries.length;
  }
  throw new DatasetQuestionError({
    text: `${tables[0].path} labels the images differently from the folders that they lie in. Which are the classes?`,
    choices: [
      { label: `The labels in ${tables[0].path}`, detail: listOf(labels), options: { format: 'table' } },
      {
        label: 'The folders',
        detail: listOf(folders.classes!.map(({ name }) => name)),
        options: { format: 'folders' },
      },
    ],
  });
}

function asksForColumn({ question }: DatasetQuestionError): boolean {
  return question.choices.some(({ options }) => 'labelColumn' in options);
}
