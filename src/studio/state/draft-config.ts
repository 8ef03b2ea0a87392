// Turns the user's few choices into a run's config, and back.
import { PRESETS, type PresetName } from '../../common/presets';
import type { DatasetOptions, DeviceInfo, RunConfigInput } from '../../index';

export type Section = 'model' | 'data' | 'trainer';

export type Draft = Record<Section, Record<string, unknown>> & { task?: RunConfigInput['task'] };

export const EMPTY_DRAFT: Draft = { model: {}, data: {}, trainer: {} };

/** What lies under the user's choices. */
export interface Setting {
  task: RunConfigInput['task'];
  preset?: PresetName;
  device?: Pick<DeviceInfo, 'kind' | 'software' | 'fp16'>;
}

/** The data options that shape batches. All the others say how to read the files, and belong to the dataset. */
const LOADING_OPTIONS = new Set(
  'imageSize batchSize numWorkers cacheMegabytes diskCacheMegabytes valSplit splitSeed augmentationPreset trainTransforms evalTransforms balancedSampling cropMode cropPct mean std mixupAlpha cutmixAlpha multiScale horizontalFlip verticalFlip quarterTurns'.split(
    ' ',
  ),
);

export function composeConfig(
  draft: Draft,
  { task, preset, device }: Setting,
  reading: DatasetOptions,
): RunConfigInput {
  const suggested = preset ? PRESETS[preset] : EMPTY_DRAFT;
  // fp16 saves a GPU half of its memory traffic. A software adapter would only convert more.
  const isMixed = device?.kind === 'webgpu' && !device.software && device.fp16 !== false;
  return {
    task,
    model: { ...suggested.model, ...draft.model },
    data: { ...reading, ...suggested.data, ...draft.data },
    trainer: { ...(isMixed && { precision: '16-mixed' }), ...suggested.trainer, ...draft.trainer },
  } as RunConfigInput;
}

export function splitConfig({ task, model = {}, data = {}, trainer = {} }: RunConfigInput): {
  draft: Draft;
  reading: DatasetOptions;
} {
  const part = (section: object, keep: (name: string) => boolean = () => true): Record<string, unknown> =>
    Object.fromEntries(Object.entries(section).filter(([name, value]) => value !== undefined && keep(name)));
  return {
    draft: { task, model: part(model), data: part(data, (name) => LOADING_OPTIONS.has(name)), trainer: part(trainer) },
    reading: part(data, (name) => !LOADING_OPTIONS.has(name)),
  };
}
