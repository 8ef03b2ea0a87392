// Brings a dataset into a trained model's terms: its edits, its class order and its memory of each image.
import type { DatasetEdits } from '../../common/dataset-edits';
import { TabtrainError } from '../../common/errors';
import { allSamples, type Dataset } from '../../data/dataset';
import { datasetOptionsSchema } from '../../data/dataset-options';
import { applyEdits } from '../../data/edits/apply-edits';
import { withClasses } from '../../data/edits/remap-classes';
import { fingerprintOf } from '../../data/fingerprint';
import type { DataModule } from '../../data/modules/data-module';
import { withValidationSplit } from '../../data/split';
import { findOverlap, recordTraining, type TrainingRecord } from '../../data/training-record';
import { TASKS, type TaskModel } from '../../tasks/registry';
import { checkpointInfo } from '../../training/checkpoint';

/** The options that say how to read a dataset, as opposed to how a run splits and prepares its images. */
export const DATASET_OPTION_NAMES = Object.keys(datasetOptionsSchema.shape);

export interface MatchOptions {
  /** Edits to apply in place of those of the model's run. */
  edits?: DatasetEdits;
  /** That of the model's stored run. A model without `trainedOn` recognises its own data by it. */
  fingerprint?: string;
}

export interface MatchedData {
  /** Edited and in the model's class order, with the splits that its files give. */
  dataset: Dataset;
  /** What the model trained on, if that is known. */
  record?: TrainingRecord;
}

/** The automatic split that the model's run would make of this data. */
export function splitAsInRun(model: TaskModel, dataset: Dataset): Dataset {
  const { valSplit, splitSeed } = checkpointInfo(model).config.data;
  return withValidationSplit(dataset, { valSplit, seed: splitSeed, splitOf: model.splitOf });
}

async function edited(dataset: Dataset, edits?: DatasetEdits): Promise<Dataset> {
  return edits ? applyEdits(dataset, edits) : dataset;
}

/** Edits of single images belong to the run's own data. In other data they would add images, or hit a namesake. */
function classEdits(edits?: DatasetEdits): DatasetEdits | undefined {
  return edits && { ...edits, edits: edits.edits.filter((edit) => !('file' in edit)) };
}

/** For a model that kept no record: if this is the very data of its run, the record can be made now. */
function recordByFingerprint(model: TaskModel, dataset: Dataset, fingerprint?: string): TrainingRecord | undefined {
  if (fingerprint === undefined) return undefined;
  const asInRun = withClasses(splitAsInRun(model, dataset), model.classes);
  return fingerprintOf(asInRun) === fingerprint ? recordTraining(asInRun) : undefined;
}

export async function matchData(model: TaskModel, given: Dataset, options: MatchOptions = {}): Promise<MatchedData> {
  if (given.task !== model.task) {
    throw new TabtrainError('task-mismatch', `Expected data for ${model.task}, but received data for ${given.task}.`);
  }
  const edits = options.edits ?? checkpointInfo(model).config.data.edits;
  const whole = await edited(given, edits);
  const record = model.trainedOn ?? recordByFingerprint(model, whole, options.fingerprint);
  const samples = allSamples(given);
  const mayBeOwn = (): boolean =>
    record ? findOverlap(record, samples).length > 0 : options.fingerprint === undefined;
  const takesAllEdits = !edits || options.edits !== undefined || samples.length === 0 || mayBeOwn();
  const dataset = takesAllEdits ? whole : await edited(given, classEdits(edits));
  return { dataset: withClasses(dataset, model.classes), record };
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
