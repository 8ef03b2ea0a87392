// A checkpoint is one safetensors file: the model's state dict, and as metadata all else that rebuilds the model.
import { z } from 'zod';
import type { BackboneSpec } from '../backbones';
import { hasCode, messageOf, TabtrainError } from '../common/errors';
import { parseOptions } from '../common/parse-options';
import { refuseNewerVersion } from '../common/stored-version';
import { trainingRecordSchema } from '../data/training-record';
import { preprocessingSchema } from '../data/transforms/preprocessing';
import { TASKS, type TaskModel } from '../tasks/registry';
import type { TaskModule } from '../tasks/task-module';
import { adaptKeys, readWeights, writeSafetensors, type WeightsFile } from '../weights';
import { parseRunConfig, runConfigOf, type RunConfig } from './config/schema';
import type { Choices, MetricValues } from './events';

const CHECKPOINT_VERSION = 2;

/** Where a model's weights came from. */
export interface CheckpointInfo {
  config: RunConfig;
  /** How these very weights validated. */
  result?: { epoch: number; metrics: MetricValues };
  /** What the run decided from its data. */
  choices?: Choices;
}

/** JSON has no NaN, which a metric may be; such values are left out. */
const metricsSchema = z
  .record(z.string(), z.number().nullable())
  .transform(
    (values) => Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null)) as MetricValues,
  );

const metadataSchema = z.object({
  config: z.unknown(),
  classes: z.array(z.string()).min(1),
  multi_label: z.boolean(),
  preprocessing: preprocessingSchema,
  backbone: z.looseObject({ architecture: z.string(), args: z.looseObject({}), pretrainedConfig: z.looseObject({}) }),
  result: z.object({ epoch: z.number(), metrics: metricsSchema }).optional(),
  choices: z.record(z.string(), z.object({ value: z.unknown(), summary: z.string() })).default({}),
  trained_on: z.union([trainingRecordSchema, z.literal('version-1')]).optional(),
  /** Left out when the head has learnt them all. */
  known_classes: z.int().nonnegative().optional(),
});

const infos = new WeakMap<TaskModule, CheckpointInfo>();

/** The run that a model's weights come from. For an untrained model, the config holds only its own options. */
export function checkpointInfo(model: TaskModule): CheckpointInfo {
  const { choices } = model;
  return {
    ...(infos.get(model) ?? { config: runConfigOf({ model }) }),
    ...(Object.keys(choices).length > 0 && { choices }),
  };
}

export function setCheckpointInfo(model: TaskModule, info: CheckpointInfo): void {
  infos.set(model, info);
}

/** The safetensors metadata of a model's checkpoint. Every value but `format` is JSON. */
export function checkpointMetadata(model: TaskModule, info: CheckpointInfo): Record<string, string> {
  const { classes, multiLabel, preprocessing, backbone } = model.description;
  const fields = {
    format_version: CHECKPOINT_VERSION,
    ...info,
    choices: model.choices,
    trained_on: model.splitOf,
    classes,
    known_classes: model.knownClasses < classes.length ? model.knownClasses : undefined,
    multi_label: multiLabel,
    preprocessing,
    backbone,
  };
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  // Hugging Face's loaders read `format` to know the tensors' layout.
  return { format: 'pt', ...Object.fromEntries(entries.map(([key, value]) => [key, JSON.stringify(value)])) };
}

/** A run's config holds the images added by webcam or clipboard. A model that gets passed on must not. */
function withoutAddedImages(config: RunConfig): RunConfig {
  const { edits } = config.data;
  if (!edits) return config;
  const kept = { ...edits, edits: edits.edits.filter(({ kind }) => kind !== 'add-image') };
  return { ...config, data: { ...config.data, edits: kept } } as RunConfig;
}

/** The model as one safetensors file, which `loadFromCheckpoint` restores with no network. */
export async function saveCheckpoint(model: TaskModule): Promise<Blob> {
  await model.detectTraining();
  const info = checkpointInfo(model);
  const metadata = checkpointMetadata(model, { ...info, config: withoutAddedImages(info.config) });
  return writeSafetensors(await model.stateDict(), metadata);
}

/** `Model` is the class to build: your own task, or a subclass. The rest replaces options that the model was saved with. */
export type LoadOptions<Model> = { Model?: new (options: never) => Model } & Record<string, unknown>;

/** Rebuilds the model in a checkpoint, ready to predict or to train further. */
export async function loadFromCheckpoint<Model extends TaskModule = TaskModel>(
  source: Blob | ArrayBuffer | Uint8Array,
  options?: LoadOptions<Model>,
): Promise<Model> {
  const name = source instanceof File ? source.name : 'The checkpoint';
  return modelFromCheckpoint(await readWeights(source, name), name, options);
}

export function isCheckpoint(metadata: Record<string, string>): boolean {
  return Number(metadata.format_version) >= 1 && 'config' in metadata;
}

/** As `loadFromCheckpoint`, for a file that has been read. */
export async function modelFromCheckpoint<Model extends TaskModule = TaskModel>(
  { tensors, metadata }: Pick<WeightsFile, 'tensors' | 'metadata'>,
  name: string,
  { Model: GivenModel, ...overrides }: LoadOptions<Model> = {},
): Promise<Model> {
  const { config, result, choices, classes, ...fields } = restoreMetadata(metadata, name);
  if (config.custom && !GivenModel) {
    throw new TabtrainError(
      'class-needed',
      `${name} holds "${config.task}", a task class of its author's own. ` +
        'Open it in code, with loadFromCheckpoint(file, { Model: ThatClass }).',
    );
  }
  const model = new (GivenModel ?? TASKS[config.task].Model)({ ...config.model, ...overrides } as never) as Model;
  const backbone = fields.backbone as unknown as BackboneSpec;
  await model.build({ classes, multiLabel: fields.multi_label, preprocessing: fields.preprocessing, backbone });
  try {
    // A file that PyTorch has trained further may carry prefixes and batch counters.
    model.loadStateDict(adaptKeys(tensors, model.namedState().keys()));
  } catch (cause) {
    model.dispose();
    if (!GivenModel && Object.keys(overrides).length === 0) throw damaged(name, cause);
    const message = `${name} does not fit the class or the options that were given. ${messageOf(cause)}`;
    throw new TabtrainError('weights-mismatch', message, { cause });
  }
  model.knownClasses = Math.min(fields.known_classes ?? Infinity, classes.length);
  model.choices = choices;
  model.splitOf = fields.trained_on;
  model.evalTransforms = { builtIn: config.data.evalTransforms ?? [], functions: [] };
  setCheckpointInfo(model, { config: { ...config, model: model.config } as RunConfig, result });
  return model;
}

/** The one place that checks a checkpoint's metadata and migrates it. */
function restoreMetadata(
  metadata: Record<string, string>,
  name: string,
): z.output<typeof metadataSchema> & { config: RunConfig } {
  if (!isCheckpoint(metadata)) {
    throw new TabtrainError(
      'not-a-checkpoint',
      `${name} holds weights but no class names or config, so it is not a Tabtrain checkpoint. ` +
        "Open it with openModel, which asks for what the file lacks, or give it as the backbone's weights.",
    );
  }
  refuseNewerVersion(name, Number(metadata.format_version), CHECKPOINT_VERSION);
  try {
    const keys = Object.keys(metadataSchema.shape).filter((key) => key in metadata);
    const stored = Object.fromEntries(keys.map((key) => [key, JSON.parse(metadata[key])]));
    const fields = parseOptions(metadataSchema, stored, 'its metadata');
    if (Number(metadata.format_version) === 1) fields.trained_on ??= 'version-1';
    return { ...fields, config: parseRunConfig(fields.config) };
  } catch (cause) {
    throw hasCode(cause, 'newer-version') ? cause : damaged(name, cause);
  }
}

function damaged(name: string, cause: unknown): TabtrainError {
  return new TabtrainError('weights-damaged', `${name} is damaged. ${messageOf(cause)}`, { cause });
}
