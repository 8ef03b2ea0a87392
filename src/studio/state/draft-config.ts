// Turns the user's few choices into a run's config, and back.
import type { DatasetOptions, RunConfigInput } from '../../index';

export type Section = 'model' | 'data' | 'trainer';

export type Draft = Record<Section, Record<string, unknown>> & { task?: RunConfigInput['task'] };

export const EMPTY_DRAFT: Draft = { model: {}, data: {}, trainer: {} };

/** What the suggestions go by. */
export interface DatasetTraits {
  task: RunConfigInput['task'];
  typicalSide: number;
  isSample: boolean;
}

export const DETECTOR_PRESETS = {
  light: { fpnChannels: 64, headNumConvs: 2 },
  full: { fpnChannels: 256, headNumConvs: 4 },
};

/** A detector works on larger images, so it gets the lighter backbone. */
const DEFAULT_BACKBONES = { classification: 'efficientnet_b0', detection: 'mobilenetv3_large_100' };

/** The data options that shape batches. All the others say how to read the files, and belong to the dataset. */
const LOADING_OPTIONS = new Set(
  'imageSize batchSize numWorkers cacheMegabytes valSplit splitSeed augmentationPreset trainTransforms evalTransforms balancedSampling cropMode cropPct mean std mixupAlpha cutmixAlpha multiScale'.split(
    ' ',
  ),
);

/** Where the studio starts from, for a laptop. The samples need no network, and train in seconds. */
function suggestionsFor({ task, typicalSide, isSample }: DatasetTraits): Draft {
  const start = isSample ? { backbone: 'test_resnet', pretrained: false } : { backbone: DEFAULT_BACKBONES[task] };
  if (task === 'detection') {
    return {
      model: { ...start, ...DETECTOR_PRESETS.light, lr: 1e-3 },
      data: { imageSize: isSample ? 96 : 384, batchSize: 8 },
      trainer: {},
    };
  }
  if (isSample)
    return { model: { ...start, lr: 5e-3 }, data: { imageSize: 48, batchSize: 16 }, trainer: { maxEpochs: 5 } };
  return { model: start, data: { imageSize: typicalSide <= 96 ? 96 : 224 }, trainer: {} };
}

export function composeConfig(draft: Draft, dataset: DatasetTraits, reading: DatasetOptions): RunConfigInput {
  const suggested = suggestionsFor(dataset);
  return {
    task: dataset.task,
    model: { ...suggested.model, ...draft.model },
    data: { ...reading, ...suggested.data, ...draft.data },
    trainer: { ...suggested.trainer, ...draft.trainer },
  } as RunConfigInput;
}

export function splitConfig({ task, model = {}, data = {}, trainer = {} }: RunConfigInput): {
  draft: Draft;
  reading: DatasetOptions;
} {
  const entries = Object.entries(data).filter(([, value]) => value !== undefined);
  const part = (loading: boolean): Record<string, unknown> =>
    Object.fromEntries(entries.filter(([name]) => LOADING_OPTIONS.has(name) === loading));
  return { draft: { task, model, data: part(true), trainer }, reading: part(false) };
}
