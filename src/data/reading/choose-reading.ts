// Each reader proposes sets of annotations and says which files they explain. The first reader whose proposal stands
// against the class folders is used, others complete it, and what is then left unexplained gets the last word.
import { TabtrainError } from '../../common/errors';
import { DATASET_TASKS, type Problem } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { namesFiles } from '../formats/annotation-files';
import { namesReader } from '../formats/file-names';
import { foldersReader } from '../formats/folders';
import { ANNOTATED_WITH, attempt, isFailure, isSet, needsBoxes, needsLabels, unusedFile } from '../formats/reader';
import type { AnnotationSet, Failure, FormatReader, ReadContext } from '../formats/reader';
import { READERS } from '../formats/registry';
import { listOf } from '../list-of';
import { DatasetQuestionError } from '../question';
import { folderOf } from '../sources/paths';
import { askForTask, checkBoxesAreMeant, weighLabels, withFolderClasses } from './against-folders';
import { chooseSets } from './choose-sets';
import { withClassNames } from './class-names';
import { doubtAbout, withoutPlaceholders } from './class-sense';
import { complementsOf } from './complete';
import type { FormatName } from './dataset-reading';
import { findLeftovers, type Leftover } from './leftovers';
import { statedSplit } from './splits';

/** The proposal that was chosen. */
export interface Choice {
  format: FormatName;
  sets: AnnotationSet[];
  problems: Problem[];
  /** The files of its sets, and those that its reader set aside for them. */
  taken: Set<string>;
  /** The proposals that lost, and the files that could not be used. */
  losers: AnnotationSet[];
  passedOver: Failure[];
  leftovers: Leftover[];
  folders?: AnnotationSet;
}

/** What is known while the readers take their turns. */
interface Round extends Pick<Choice, 'losers' | 'passedOver' | 'folders'> {
  context: ReadContext;
}

/** These failures leave the way open for another reading. Broken or unclear annotations do not. */
const HARMLESS = ['no-images', 'no-labels', 'unsupported-annotations', 'wrong-task'];

const filesOf = (sets: AnnotationSet[]): string[] => sets.flatMap(({ files, path }) => files ?? path);

function isAllowed({ name, tasks }: FormatReader, options: DatasetOptions): boolean {
  const implied = namesFiles(options, 'Csv') ? 'table' : namesFiles(options, 'AnnFile') ? 'coco' : undefined;
  const format = implied ?? (options.labelPattern === undefined ? options.format : 'names');
  return format === undefined ? !options.task || tasks.includes(options.task) : name === format;
}

async function propose(reader: FormatReader, context: ReadContext): Promise<(AnnotationSet | Failure)[]> {
  const results = await reader.read(context);
  return results.map((result) => (isSet(result) ? { ...result, origin: result.origin ?? reader.title } : result));
}

function sensible(sets: AnnotationSet[], reader: FormatReader, { options }: ReadContext): AnnotationSet[] {
  return options.keepAllImages ? sets : withoutPlaceholders(sets, { areFolders: reader === foldersReader });
}

/** Finds the format of a source and reads its annotations. Gives nothing if no reader knows the files. */
export async function chooseReading(context: ReadContext): Promise<Choice | undefined> {
  const { options } = context;
  const choice = await findReading(context);
  if (choice || !options.task) return choice;
  // Nothing serves the task that was asked for. This says what the files serve instead, if anything.
  for (const task of DATASET_TASKS.filter((other) => other !== options.task)) {
    const other = await findReading({ ...context, options: { ...options, task } });
    if (other) throw other.leftovers.find(({ error }) => error)?.error ?? taskFailure(other.sets[0], options)!.error;
  }
  return undefined;
}

async function findReading(context: ReadContext): Promise<Choice | undefined> {
  const { options } = context;
  const [proposal] = await propose(foldersReader, context);
  const [folders] = proposal && isSet(proposal) ? sensible([proposal], foldersReader, context) : [];
  const doubt = folders && doubtAbout(folders.classes!.map(({ name }) => name));
  const round: Round = { context, losers: [], passedOver: [], folders: doubt ? undefined : folders };
  const annotated = await chooseAnnotations(round);
  if (annotated) return annotated;

  const mayUseFolders = isAllowed(foldersReader, options);
  if (mayUseFolders && proposal && isFailure(proposal)) throw proposal.error;
  if (mayUseFolders && folders && (!doubt || options.format === 'folders' || options.keepAllImages)) {
    checkTaskIsWanted(folders, options);
    return finish(foldersReader, [folders], [], { ...round, folders });
  }
  if (round.passedOver.length > 0) throw round.passedOver[0].error;
  const isAsked = options.format === 'names' || options.labelPattern !== undefined;
  const hasOtherLabels = context.masks.size > 0 || (await findLeftovers(context, new Set())).some(({ error }) => error);
  const [named] =
    isAllowed(namesReader, options) && (isAsked || !hasOtherLabels) ? await propose(namesReader, context) : [];
  if (named && isFailure(named)) throw named.error;
  if (named) return (checkTaskIsWanted(named, options), finish(namesReader, [named], [], { ...round, folders }));
  if (mayUseFolders && folders && !hasOtherLabels) throw askIfClasses(folders, doubt!);
  return undefined;
}

async function chooseAnnotations(round: Round): Promise<Choice | undefined> {
  const { context, folders, losers, passedOver } = round;
  const { options } = context;
  const mayUseFolders = isAllowed(foldersReader, options);
  let unclear: Failure | undefined;
  for (const reader of READERS.filter((it) => isAllowed(it, options))) {
    // A tool's own file may make up for a table that is unclear; another table may not.
    if (unclear && reader.name === 'table') break;
    // A tool's file in which its own reader found no label is no table either.
    const empty = new Set(passedOver.filter(({ error }) => error.code === 'no-labels').map(({ path }) => path));
    const isSelected = (path: string): boolean => context.isSelected(path) && !empty.has(path);
    const proposed = await propose(reader, { ...context, isSelected });
    const results = proposed.map((result) => (isSet(result) ? (taskFailure(result, options) ?? result) : result));
    const [sets, failures] = [results.filter(isSet), results.filter(isFailure)];
    const named = failures.find(({ split }) => split && (options[`${split}Csv`] ?? options[`${split}AnnFile`]));
    if (named) throw named.error;
    if (results.length === 0) continue;

    const isWeighed =
      folders &&
      mayUseFolders &&
      !['coco', 'archive', 'teachable'].includes(reader.name) &&
      reader.tasks.some(needsLabels);
    const verdict = isWeighed ? await weighLabels(reader, results, folders, context) : undefined;
    if (verdict?.foldersWin || sets.length === 0) losers.push(...proposed.filter(isSet), ...(verdict?.answered ?? []));
    if (verdict?.foldersWin) {
      const error = new TabtrainError('ignored-file', 'The folders give the classes.');
      const isLost = (result: AnnotationSet | Failure): boolean =>
        isSet(result) || !['unsupported-annotations', 'bad-annotations'].includes(result.error.code);
      passedOver.push(
        ...results.map((result) => (isLost(result) ? { path: result.path, error } : (result as Failure))),
      );
    } else if (sets.length > 0) {
      const choice = chooseSets(sets, failures);
      if (folders && mayUseFolders && !options.task) checkBoxesAreMeant(choice.sets, folders);
      const chosen = sensible(folders ? withFolderClasses(choice.sets, folders) : choice.sets, reader, context);
      const aside = [...filesOf(sets), ...failures.map(({ path }) => path)];
      return finish(reader, await withClassNames(chosen, context), choice.problems, round, aside);
    } else {
      const serious = failures.find(({ error }) => !HARMLESS.includes(error.code));
      if (serious && reader.name !== 'table') throw serious.error;
      unclear ??= serious;
      passedOver.push(...failures);
    }
  }
  if (unclear) throw unclear.error;
  return undefined;
}

/** Completes the chosen sets, and accounts for every file that they leave. */
async function finish(
  reader: FormatReader,
  chosen: AnnotationSet[],
  problems: Problem[],
  round: Round,
  aside: string[] = [],
): Promise<Choice> {
  const { context, folders } = round;
  const fillsAnySplit = reader === foldersReader;
  const later = await laterProposals(reader, chosen, new Set(aside), context);
  const others = [
    ...round.losers,
    ...later,
    ...(folders && !fillsAnySplit && isAllowed(foldersReader, context.options) ? [folders] : []),
  ];
  const sets = [...chosen, ...(await complementsOf(chosen, others, { fillsAnySplit }, context))];
  const explained = new Set(filesOf(sets));
  const taken = new Set([...explained, ...aside]);
  const passedOver = round.passedOver.filter(({ path }) => !taken.has(path) && !sets.some((set) => set.path === path));
  const leftovers = await findLeftovers(context, explained);
  const choice = { format: reader.name, sets, problems, taken, losers: round.losers, passedOver, leftovers, folders };
  await checkNoShapesAreLost(choice, context);
  return choice;
}

/** What the readers after the chosen one make of the files, if a split has images but no labels. */
async function laterProposals(
  reader: FormatReader,
  chosen: AnnotationSet[],
  aside: Set<string>,
  context: ReadContext,
): Promise<AnnotationSet[]> {
  const { index, options, isSelected } = context;
  const splitOf = statedSplit(context);
  const filled = new Set(chosen.flatMap((set) => set.entries.map((entry) => splitOf(set, entry))));
  const covered = new Set(chosen.flatMap(({ entries }) => entries.map(({ file }) => file)));
  const lacksSplit = index.images.some(
    (image) => !covered.has(image) && !filled.has(index.splitOfImage(image) ?? 'train'),
  );
  if (!lacksSplit || !READERS.includes(reader)) return [];
  const rest = { ...context, isSelected: (path: string) => isSelected(path) && !aside.has(path) };
  const sets: AnnotationSet[] = [];
  for (const other of READERS.slice(READERS.indexOf(reader) + 1).filter(
    (it) => isAllowed(it, options) && it.name !== 'archive',
  ))
    sets.push(...(await propose(other, rest)).filter(isSet));
  return sets;
}

/** Labels for whole images do not win in silence while boxes lie unread beside them. */
async function checkNoShapesAreLost(
  { format, sets, taken, leftovers, passedOver }: Choice,
  context: ReadContext,
): Promise<void> {
  const { options } = context;
  const shapes = leftovers.find(({ holds, paths }) => holds === 'shapes' && !taken.has(paths[0]));
  if (!shapes || options.task || options.format || options.labelPattern !== undefined || needsBoxes(sets[0].task))
    return;
  const count = (group: AnnotationSet[]): number => group.reduce((sum, { entries }) => sum + entries.length, 0);
  const other = await attempt({ path: '' }, () =>
    findReading({ ...context, options: { ...options, task: 'detection' } }),
  );
  if (other && !isFailure(other))
    throw askForTask(
      `The images have labels, and ${shapes.paths[0]} also gives boxes.`,
      count(sets),
      count(other.sets),
    );
  if (format !== 'folders') return;
  const known = passedOver.find(({ path }) => shapes.paths.some((own) => own === path || folderOf(own) === path));
  const cause = known?.error.code === 'unsupported-annotations' ? known.error : shapes.error!;
  throw new DatasetQuestionError({
    text: `${cause.message} Or are the folders the classes?`,
    choices: [
      { label: 'The folders are the classes', detail: `Leave out ${shapes.what}`, options: { format: 'folders' } },
    ],
  });
}

function askIfClasses({ classes }: AnnotationSet, doubt: string): DatasetQuestionError {
  const names = listOf(classes!.map(({ name }) => name));
  return new DatasetQuestionError({
    text: `The folders ${names} look like ${doubt}, and nothing else labels the images. Add their labels, unless those are the classes.`,
    choices: [{ label: 'The folders are the classes', detail: names, options: { format: 'folders' } }],
  });
}

function taskFailure({ path, split, task }: AnnotationSet, options: DatasetOptions): Failure | undefined {
  if (task === (options.task ?? task)) return undefined;
  const message = `Expected data for ${options.task}, but ${path === '.' ? 'the folder' : path} has ${ANNOTATED_WITH[task].words}, for ${task}.`;
  return { path, split, error: new TabtrainError('wrong-task', message) };
}

function checkTaskIsWanted(set: AnnotationSet, options: DatasetOptions): void {
  const failure = taskFailure(set, options);
  if (failure) throw failure.error;
}

/** The problems of a choice's unused files, but for those at the paths in `used`. */
export function unusedProblems({ passedOver, leftovers, taken }: Choice, used: readonly string[]): Problem[] {
  const failures = passedOver.filter(({ path }) => !used.includes(path));
  const isReported = (path: string): boolean =>
    taken.has(path) ||
    used.includes(path) ||
    failures.some((it) => it.path === path || it.path === (folderOf(path) || '.'));
  const unread = leftovers.filter(({ error, paths }) => error && !isReported(paths[0]));
  return [...failures, ...unread.map(({ paths, error }) => ({ path: paths[0], error: error! }))].map(unusedFile);
}
