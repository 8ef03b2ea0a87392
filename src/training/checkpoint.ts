// A checkpoint is one safetensors file: the model's state dict, and as metadata all else that rebuilds the model.
import { z } from 'zod';
import type { BackboneSpec } from '../backbones';
import { hasCode, messageOf, TabtrainError } from '../common/errors';
import { parseOptions } from '../common/parse-options';
import { refuseNewerVersion } from '../common/stored-version';
import { preprocessingSchema } from '../data/transforms/preprocessing';
import { TASKS, type TaskModel } from '../tasks/registry';
import type { TaskDescription, TaskModule } from '../tasks/task-module';
import { adaptKeys, readWeights, writeSafetensors } from '../weights';
import { parseRunConfig, type RunConfig } from './config/schema';
import type { MetricValues } from './events';

const CHECKPOINT_VERSION = 1;

/** Where a model's weights came from. */
export interface CheckpointInfo {
  config: RunConfig;
  /** How these very weights validated. */
  result?: { epoch: number; metrics: MetricValues };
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
});

const infos = new WeakMap<TaskModule, CheckpointInfo>();

/** The run that a model's weights come from. For an untrained model, the config holds only its own options. */
export function checkpointInfo(model: TaskModule): CheckpointInfo {
  return infos.get(model) ?? { config: parseRunConfig({ task: model.task, model: model.config }) };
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
    classes,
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
  const info = checkpointInfo(model);
  const metadata = checkpointMetadata(model, { ...info, config: withoutAddedImages(info.config) });
  return writeSafetensors(await model.stateDict(), metadata);
}

/** Rebuilds the classifier or detector in a checkpoint, ready to predict or to train further. */
export async function loadFromCheckpoint(source: Blob | ArrayBuffer | Uint8Array): Promise<TaskModel> {
  const name = source instanceof File ? source.name : 'The checkpoint';
  const { tensors, metadata } = await readWeights(source, name);
  const { info, description } = restoreMetadata(metadata, name);
  const model = new TASKS[info.config.task].Model(info.config.model as never);
  await model.build(description);
  try {
    // A file that PyTorch has trained further may carry prefixes and batch counters.
    model.loadStateDict(adaptKeys(tensors, model.namedState().keys()));
  } catch (cause) {
    model.dispose();
    throw damaged(name, cause);
  }
  model.evalTransforms = { builtIn: info.config.data.evalTransforms ?? [], functions: [] };
  setCheckpointInfo(model, info);
  return model;
}

/** The one place that checks a checkpoint's metadata and would migrate an older version. */
function restoreMetadata(
  metadata: Record<string, string>,
  name: string,
): { info: CheckpointInfo; description: TaskDescription } {
  const version = Number(metadata.format_version);
  if (!(version >= 1) || !('config' in metadata)) {
    throw new TabtrainError(
      'not-a-checkpoint',
      `${name} holds weights but no class names or config, so it is not a Tabtrain checkpoint. ` +
        "To train from it, give it as the backbone's weights.",
    );
  }
  refuseNewerVersion(name, version, CHECKPOINT_VERSION);
  try {
    const keys = Object.keys(metadataSchema.shape).filter((key) => key in metadata);
    const fields = Object.fromEntries(keys.map((key) => [key, JSON.parse(metadata[key])]));
    const { config, result, classes, multi_label, preprocessing, backbone } = parseOptions(
      metadataSchema,
      fields,
      'its metadata',
    );
    return {
      info: { config: parseRunConfig(config), result },
      description: { classes, multiLabel: multi_label, preprocessing, backbone: backbone as unknown as BackboneSpec },
    };
  } catch (cause) {
    throw hasCode(cause, 'newer-version') ? cause : damaged(name, cause);
  }
}

function damaged(name: string, cause: unknown): TabtrainError {
  return new TabtrainError('weights-damaged', `${name} is damaged. ${messageOf(cause)}`, { cause });
}
