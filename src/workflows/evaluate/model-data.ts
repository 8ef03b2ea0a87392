// Brings a dataset into a trained model's terms: its edits, its class order and its memory of each image.
import type { DatasetEdits } from '../../common/dataset-edits';
import { TabtrainError } from '../../common/errors';
import { allSamples, type Dataset, type Sample } from '../../data/dataset';
import { applyEdits } from '../../data/edits/apply-edits';
import { withClasses } from '../../data/edits/remap-classes';
import { fingerprintOf } from '../../data/fingerprint';
import type { DataModule } from '../../data/modules/data-module';
import { withValidationSplit } from '../../data/split';
import { TASKS, type TaskModel } from '../../tasks/registry';
import { checkpointInfo } from '../../training/checkpoint';

export interface MatchOptions {
  /** Edits to apply in place of those of the model's run. */
  edits?: DatasetEdits;
  /** That of the model's stored run. A model without `trainedOn` recognises its own data by it. */
  fingerprint?: string;
}

export interface MatchedData {
  /** Edited and in the model's class order, with the splits that its files give. */
  dataset: Dataset;
  /** What an image was to the model's training. Absent if the model has no record of that. */
  roleOf?: (sample: Sample) => 'train' | 'val' | undefined;
}

/** The automatic split that the model's run would make of this data. */
export function splitAsInRun(model: TaskModel, dataset: Dataset): Dataset {
  const { valSplit, splitSeed } = checkpointInfo(model).config.data;
  return withValidationSplit(dataset, { valSplit, seed: splitSeed });
}

function rolesIn({ splits }: Dataset): MatchedData['roleOf'] {
  const keysOf = (samples: readonly Sample[]): Set<string> => new Set(samples.map(({ contentKey }) => contentKey));
  const [train, val] = [keysOf(splits.train), keysOf(splits.val)];
  return ({ contentKey }) => (train.has(contentKey) ? 'train' : val.has(contentKey) ? 'val' : undefined);
}

async function edited(dataset: Dataset, edits?: DatasetEdits): Promise<Dataset> {
  return edits ? applyEdits(dataset, edits) : dataset;
}

/** Images that were added by hand belong to the run's own data, and must not turn up in other data. */
function withoutAddedImages(edits?: DatasetEdits): DatasetEdits | undefined {
  return edits && { ...edits, edits: edits.edits.filter(({ kind }) => kind !== 'add-image') };
}

export async function matchData(model: TaskModel, given: Dataset, options: MatchOptions = {}): Promise<MatchedData> {
  if (given.task !== model.task) {
    throw new TabtrainError('task-mismatch', `Expected data for ${model.task}, but received data for ${given.task}.`);
  }
  const edits = options.edits ?? checkpointInfo(model).config.data.edits;
  const whole = await edited(given, edits);
  const asRun = options.fingerprint ? withClasses(splitAsInRun(model, whole), model.classes) : undefined;
  const roleOf = asRun && fingerprintOf(asRun) === options.fingerprint ? rolesIn(asRun) : undefined;
  const samples = allSamples(given);
  const isOwn = options.edits !== undefined || samples.length === 0 || (roleOf !== undefined && samples.some(roleOf));
  const dataset = isOwn ? whole : await edited(given, withoutAddedImages(edits));
  return { dataset: withClasses(dataset, model.classes), roleOf };
}

/** A data module that serves these splits as they are, prepared as in the model's run. */
export function dataModuleFor(model: TaskModel, source: Dataset): DataModule {
  const { builtIn, functions } = model.evalTransforms;
  const options = {
    ...checkpointInfo(model).config.data,
    edits: undefined,
    valSplit: 0,
    evalTransforms: [...builtIn, ...functions],
    source: { ...source, problems: [] },
  };
  return new TASKS[model.task].Data(options as never);
}
