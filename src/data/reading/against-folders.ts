// Any folders could be classes, so whenever there are annotation files too, the two readings are weighed here.
import { counted } from '../../common/counted';
import { distinct, groupBy } from '../collections';
import { attempt, isFailure, isSet, namesIn, UNNAMED_OBJECT } from '../formats/reader';
import type { AnnotationSet, Failure, FormatReader, ReadContext } from '../formats/reader';
import { splitMentionedIn } from '../formats/split-names';
import { ColumnQuestionError } from '../formats/table/layout';
import { listOf } from '../list-of';
import { DatasetQuestionError, type DatasetQuestion } from '../question';
import { nameOf, stemOf } from '../sources/paths';
import { statedSplit } from './splits';

/** What a file's labels are to the class folders. */
type Relation =
  /** It is about other images. */
  | 'apart'
  /** It says what the folders say, or only has notes on the images. */
  | 'same'
  | 'aside'
  /** It says that and more: better names, splits, or several labels an image. */
  | 'fuller'
  | 'rival';

const MOST_TRIALS = 8;
/** Such a column may match the folders and yet show that they are no classes. */
const PLACE_HEADER = /site|hospital|clinic|source|batch|part$|folder|dir$|camera|cent(er|re)|location/i;

function relationOf(sets: AnnotationSet[], folders: AnnotationSet): Relation {
  const entries = sets.flatMap((set) => set.entries);
  const folderOf = new Map(folders.entries.map(({ file, labels }) => [file, labels![0]]));
  const filed = entries.filter(({ file, labels }) => folderOf.has(file) && labels!.length > 0);
  if (filed.length === 0) return 'apart';
  const coverage = distinct(filed.map(({ file }) => file)).length / folderOf.size;
  const hasLists = filed.some(({ labels }) => labels!.length > 1);
  const labelsByFolder = [...groupBy(filed, ({ file }) => folderOf.get(file)).values()].map((group) =>
    distinct(group.flatMap(({ labels }) => labels!)),
  );
  const labels = distinct(labelsByFolder.flat());
  if (labelsByFolder.every((group) => group.length === 1) && labels.length === labelsByFolder.length) {
    const isSpeltAlike = filed.every(({ file, labels }) => labels![0] === folderOf.get(file));
    if (isSpeltAlike && !/\.(csv|tsv|tab|txt)$/i.test(sets[0].path)) return 'same';
    // Numbers say less than the folders' names, and the file's splits are used either way.
    const hasNames = labels.some((label) => /\D/.test(label));
    const addsSplits = entries.some(({ split }) => split) || sets.some(({ split }) => split);
    return (hasNames || (isSpeltAlike && addsSplits)) && coverage === 1 ? 'fuller' : 'same';
  }
  const [{ path, columns }] = sets;
  const isNamedLabels = /label|annot|class|truth/i.test(nameOf(path)) || splitMentionedIn(nameOf(path)) !== undefined;
  const isNotes = /note|comment|remark|review|issue|quality/i.test(nameOf(path));
  const column = columns?.all.find(({ name }) => name === columns.current);
  const isMeant = isNamedLabels || (!hasLists && /^(label|class|category)$/i.test(column?.name ?? ''));
  if (!isMeant && (coverage < 0.5 || (column?.isClassLike === false && !hasLists))) return 'aside';
  return hasLists && coverage >= 0.9 && !isNotes ? 'fuller' : 'rival';
}

function folderChoice({ classes }: AnnotationSet): DatasetQuestion['choices'][number] {
  return { label: 'The folders', detail: listOf(classes!.map(({ name }) => name)), options: { format: 'folders' } };
}

export interface Verdict {
  foldersWin: boolean;
  /** Labels that settle a file's question, as only they fit the folders' classes. */
  answered?: AnnotationSet[];
}

/** Whether the class folders go before what a reader of labels found. Asks if both make sense and they disagree. */
export async function weighLabels(
  reader: FormatReader,
  results: (AnnotationSet | Failure)[],
  folders: AnnotationSet,
  context: ReadContext,
): Promise<Verdict> {
  const { labelColumn, labelColumns, labelSeparator, presenceColumn, annotationFiles } = context.options;
  const sets = results.filter(isSet);
  const isChosen = [labelColumn, labelColumns, labelSeparator, presenceColumn, annotationFiles].some(
    (it) => it !== undefined,
  );
  if (isChosen || sets.some(({ entries }) => entries.some(({ boxes }) => boxes))) return { foldersWin: false };
  if (sets.length === 0) return weighQuestions(reader, results.filter(isFailure), folders, context);

  const relation = relationOf(sets, folders);
  if (relation === 'apart') {
    const splitOf = statedSplit(context);
    const trained = (group: AnnotationSet[]): number =>
      group.reduce((count, set) => count + set.entries.filter((entry) => splitOf(set, entry) === 'train').length, 0);
    return { foldersWin: trained([folders]) >= trained(sets) };
  }
  if (relation !== 'rival') return { foldersWin: relation !== 'fuller' };
  const labels = distinct(sets.flatMap(({ entries }) => entries.flatMap(namesIn)));
  throw new DatasetQuestionError({
    text: `In ${sets[0].path}, ${sets[0].origin} labels the images differently from the folders that they lie in. Which are the classes?`,
    choices: [
      { label: `The labels in ${sets[0].path}`, detail: listOf(labels), options: { format: reader.name } },
      folderChoice(folders),
    ],
  });
}

/** A file's question is worth asking only if some answer makes it a rival of the folders, and none makes it agree. */
async function weighQuestions(
  reader: FormatReader,
  failures: Failure[],
  folders: AnnotationSet,
  context: ReadContext,
): Promise<Verdict> {
  const classes = new Set(folders.classes!.map(({ name }) => name.toLowerCase()));
  const answered: AnnotationSet[] = [];
  for (const { path, error } of failures) {
    if (!(error instanceof DatasetQuestionError)) continue;
    const isAboutColumns = error instanceof ColumnQuestionError;
    const likely = isAboutColumns ? error.classLike : error.question.choices;
    const choices = distinct([...likely, ...error.question.choices]);
    const trials = [];
    for (const choice of choices.slice(0, MOST_TRIALS)) {
      const options = { ...context.options, ...choice.options };
      const results = await attempt({ path }, () =>
        reader.read({ ...context, options, isSelected: (it) => it === path }),
      );
      const sets = isFailure(results) ? [] : results.filter(isSet);
      const hasBoxes = sets.some(({ entries }) => entries.some(({ boxes }) => boxes));
      trials.push({ choice, sets, relation: sets.length === 0 || hasBoxes ? 'rival' : relationOf(sets, folders) });
    }
    const fitting = trials.find(
      ({ sets, relation }) =>
        relation === 'apart' && sets[0].entries.flatMap(namesIn).every((name) => classes.has(name.toLowerCase())),
    );
    if (fitting) answered.push(...fitting.sets);
    const agrees = trials.some(
      ({ choice, relation }) => ['same', 'fuller'].includes(relation) && !PLACE_HEADER.test(choice.label),
    );
    const rivals = trials.filter(
      ({ choice, relation }) => likely.includes(choice) && ['rival', 'fuller'].includes(relation),
    );
    if (fitting || (agrees && isAboutColumns) || rivals.length === 0) continue;
    if (!isAboutColumns) return { foldersWin: false };
    const names = listOf(
      rivals.map(({ choice }) => choice.label),
      6,
    );
    throw new DatasetQuestionError({
      text: `Several columns of ${path} could hold the labels (${names}), and so could the folders. Which does?`,
      choices: [...rivals.map(({ choice }) => choice), folderChoice(folders)],
    });
  }
  const isTable = reader.name === 'table';
  return { foldersWin: isTable || failures.every(({ error }) => error instanceof DatasetQuestionError), answered };
}

/** Class folders need not be meant for detection where few images have boxes, or the boxes have no classes. */
export function checkBoxesAreMeant(sets: AnnotationSet[], folders: AnnotationSet): void {
  const boxed = sets.flatMap(({ entries }) => entries.filter(({ boxes }) => boxes?.length));
  if (boxed.length === 0) return;
  // The other half of a stereo pair, or a smaller copy, has the name of an image with boxes.
  const described = new Set(sets.flatMap(({ entries }) => entries.map(({ file }) => stemOf(file.path))));
  const filed = new Set(folders.entries.map(({ file }) => file));
  const classOf = new Map(folders.entries.map(({ file, labels }) => [file, labels![0]]));
  const areCopies =
    distinct(boxed.map(({ file }) => classOf.get(file))).length === 1 &&
    folders.entries.every(({ file }) => described.has(stemOf(file.path)));
  const names = distinct(boxed.filter(({ file }) => filed.has(file)).flatMap(namesIn));
  const areUnnamed = names.length === 1 && [UNNAMED_OBJECT, '0'].includes(names[0]);
  if (areCopies || !(boxed.length < filed.size / 2 || areUnnamed || sets.every(({ isInferred }) => isInferred))) return;
  throw askForTask(
    `The images lie in class folders, and ${boxed.length} of them also have boxes.`,
    filed.size,
    boxed.length,
  );
}

export function askForTask(finding: string, labelled: number, boxed: number): DatasetQuestionError {
  return new DatasetQuestionError({
    text: `${finding} What should the model learn?`,
    choices: [
      { label: 'The classes', detail: counted(labelled, 'image'), options: { task: 'classification' } },
      { label: 'The boxes', detail: counted(boxed, 'image'), options: { task: 'detection' } },
    ],
  });
}

/** Boxes without a class take their folder's, where other boxes show that the folders are the classes. */
export function withFolderClasses(sets: AnnotationSet[], folders: AnnotationSet): AnnotationSet[] {
  const names = new Set(sets.flatMap(({ entries }) => distinct(entries.flatMap(namesIn))));
  if (!names.has(UNNAMED_OBJECT) || !folders.classes!.some(({ name }) => names.has(name))) return sets;
  const classOf = new Map(folders.entries.map(({ file, labels }) => [file, labels![0]]));
  return sets.map((set) => {
    if (set.columns?.current !== '') return set;
    const entries = set.entries.map((entry) => ({
      ...entry,
      boxes: entry.boxes?.map((box) => ({ ...box, label: classOf.get(entry.file) ?? box.label })),
    }));
    return { ...set, entries, origin: "the folders' names, for the boxes" };
  });
}
