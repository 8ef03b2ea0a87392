// Sorts a dataset's images by what they are to a model, so that no score mixes images that it learnt with others.
import { counted } from '../../common/counted';
import { TabtrainError } from '../../common/errors';
import { allSamples, type Dataset, type Sample } from '../../data/dataset';
import { listOf } from '../../data/list-of';
import { findOverlap, type Overlap, type SeenSplit, type TrainingRecord } from '../../data/training-record';
import type { TaskModel } from '../../tasks/registry';
import { checkpointInfo } from '../../training/checkpoint';
import { matchData, splitAsInRun, type MatchOptions } from './model-data';

/** `new` holds images that the model has never seen, and `all` those of which it cannot be known. */
export type PartName = 'val' | 'test' | 'new' | 'all' | 'train';

/** Images that are scored together. */
export interface EvaluationPart {
  name: PartName;
  title: string;
  /** What these images are to the model. */
  note: string;
  count: number;
  /** Its `val` split holds the part's images, and its `train` split those of the data that the model trained on. */
  dataset: Dataset;
}

export interface EvaluationPlan {
  /** Never empty. The first gives the headline score. */
  parts: EvaluationPart[];
  warnings: string[];
  /** The paths of training images that lie among the images to be scored. */
  overlap: string[];
}

type Draft = [name: PartName, samples: readonly Sample[], note: string];

interface Sorted extends Omit<EvaluationPlan, 'parts'> {
  drafts: Draft[];
  trained: readonly Sample[];
}

const TITLES: Record<PartName, string> = {
  val: 'Validation',
  test: 'Test',
  new: 'New images',
  all: 'All images',
  train: 'Training',
};

const NOTES = {
  choseEpoch: 'They chose the best epoch, so they flatter the model a little.',
  otherValidation: "They are this dataset's validation split. The model has never seen them.",
  test: 'They took no part in training. Look once, when the model is final.',
  new: 'The model has never seen them, and all of them are scored.',
  train: 'The model learned from them: use them to find wrong labels, not to judge it.',
  all: 'All of them are scored. Any that the model trained on flatter it.',
  ifOwn: {
    val: 'If the model trained on exactly this dataset, they chose the best epoch.',
    test: 'If the model trained on exactly this dataset, they took no part in training.',
    train: 'If the model trained on exactly this dataset, it learned from them.',
  },
};

const NO_RECORD =
  'This model has no record of the images that it trained on, so they cannot be told from new ones. ' +
  'Trust a score only if you know that the model has not seen these images.';

function overlapWarning(overlap: readonly Overlap[], total: number): string {
  const alike = overlap.filter(({ match }) => match === 'near-duplicate').length;
  const how = alike > 0 ? ` (${alike.toLocaleString('en')} of them as near-duplicates)` : '';
  if (overlap.length === total)
    return `The model trained on every one of these images${how}, so their score flatters it.`;
  const paths = listOf(overlap.map(({ sample }) => sample.file.path));
  return (
    `The model trained on ${overlap.length.toLocaleString('en')} of these ${counted(total, 'image')}${how}: ${paths}. ` +
    'Training images are kept out of the score.'
  );
}

function rolesOf(seen: readonly Overlap[], test: readonly Sample[]): Map<Sample, SeenSplit> {
  const inTest = new Set(test);
  // Only the very images chose the best epoch, and a copy among the test images must not count twice.
  const chose = seen.filter(({ split, match }) => split === 'val' && match === 'exact');
  const outsideTest = chose.filter(({ sample }) => !inTest.has(sample));
  const kept = [...seen.filter(({ split }) => split === 'train'), ...(outsideTest.length > 0 ? outsideTest : chose)];
  return new Map(kept.map(({ sample, split }) => [sample, split]));
}

function sortByRecord(dataset: Dataset, record: TrainingRecord): Sorted {
  const { train, val, test } = dataset.splits;
  const samples = allSamples(dataset);
  const seen = findOverlap(record, samples);
  const roles = rolesOf(seen, test);
  const withRole = (role: SeenSplit | undefined, among: readonly Sample[] = samples): Sample[] =>
    among.filter((sample) => roles.get(sample) === role);
  const [trained, chosen, unseenTest] = [withRole('train'), withRole('val'), withRole(undefined, test)];
  const added = withRole(undefined, [...train, ...val]);

  const validation: Draft =
    chosen.length > 0 ? ['val', chosen, NOTES.choseEpoch] : ['val', withRole(undefined, val), NOTES.otherValidation];
  // In the model's own data the test split stays apart, to be looked at once. Other data is scored whole.
  const unseen = chosen.length > 0 ? added : withRole(undefined);
  const isOneSplit = chosen.length === 0 && [validation[1], unseenTest].some(({ length }) => length === unseen.length);
  const fresh: Draft = ['new', isOneSplit ? [] : unseen, NOTES.new];
  const first = unseen.length >= chosen.length ? [fresh, validation] : [validation, fresh];

  // Training images are no news where the data is just what the model was given.
  const isAsTrained = added.length === 0 && chosen.length + unseenTest.length > 0;
  const named = new Set(isAsTrained ? withRole('train', [...val, ...test]) : trained);
  const overlap = seen.filter(({ sample }) => named.has(sample));
  return {
    drafts: [...first, ['test', unseenTest, NOTES.test], ['train', trained, NOTES.train]],
    trained,
    overlap: overlap.map(({ sample }) => sample.file.path),
    warnings: overlap.length > 0 ? [overlapWarning(overlap, samples.length)] : [],
  };
}

function sortByGuess(model: TaskModel, dataset: Dataset, { fingerprint }: MatchOptions): Sorted {
  // A fingerprint that is known has not matched, so the run's split of this data would mean nothing.
  const mayBeOwn = fingerprint === undefined && checkpointInfo(model).result !== undefined;
  const { splits } = mayBeOwn ? splitAsInRun(model, dataset) : dataset;
  const given = dataset.splits.val.length + dataset.splits.test.length > 0;
  const guesses = (['val', 'test', 'train'] as const).map((name): Draft => [name, splits[name], NOTES.ifOwn[name]]);
  const all: Draft = ['all', allSamples(dataset), NOTES.all];
  const drafts = given ? [...guesses, all] : [all, guesses[0]];
  return { drafts, trained: splits.train, overlap: [], warnings: [NO_RECORD] };
}

/**
 * Says how a model can be scored on a dataset: which images chose its best epoch, which it trained on, and which it
 * has never seen. Give the dataset as it was opened, without edits. It needs no device.
 *
 * @example
 * const { parts, warnings } = await planEvaluation(model, await openDataset(files));
 * const { meaning } = await evaluateModel(model, parts[0]);
 */
export async function planEvaluation(
  model: TaskModel,
  given: Dataset,
  options: MatchOptions = {},
): Promise<EvaluationPlan> {
  const { dataset, record } = await matchData(model, given, options);
  const { drafts, trained, ...findings } = record
    ? sortByRecord(dataset, record)
    : sortByGuess(model, dataset, options);
  const parts = drafts
    .filter(([, samples]) => samples.length > 0)
    .map(([name, samples, note]) => ({
      name,
      title: TITLES[name],
      note,
      count: samples.length,
      dataset: { ...dataset, splits: { train: trained, val: samples, test: [] } },
    }));
  if (parts.length === 0) throw new TabtrainError('empty-split', 'The data has no labelled images to score.');
  return { parts, ...findings };
}
