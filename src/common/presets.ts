// Plain data with no imports, so that a page can show it without loading the library. `tasks/registry.ts` checks it.
const LIGHT_HEAD = { fpnChannels: 64, headNumConvs: 2, lr: 1e-3 } as const;
/** The generated sample datasets need no download, and train in seconds. */
const FROM_SCRATCH = { backbone: 'test_resnet', pretrained: false } as const;

/**
 * Named starting points. A config's `preset` lies under its own options.
 *
 * @example
 * const { model, data, trainer } = createRun({ task: 'detection', preset: 'detector_light' }, { source });
 * const detector = new ObjectDetector({ ...PRESETS.detector_light.model, backbone: 'resnet18' });
 */
export const PRESETS = {
  classifier: { task: 'classification', model: { backbone: 'efficientnet_b0' }, data: {}, trainer: {} },
  classifier_sample: {
    task: 'classification',
    model: { ...FROM_SCRATCH, lr: 5e-3 },
    // A crop cuts off the corners that tell the shapes apart.
    data: { imageSize: 32, batchSize: 16, augmentationPreset: 'none' },
    trainer: { maxEpochs: 5 },
  },
  detector_light: {
    task: 'detection',
    model: { backbone: 'mobilenetv3_large_100', ...LIGHT_HEAD },
    data: { imageSize: 384, batchSize: 8 },
    trainer: {},
  },
  detector_heavy: { task: 'detection', model: { fpnChannels: 256, headNumConvs: 4, lr: 1e-4 }, data: {}, trainer: {} },
  detector_sample: {
    task: 'detection',
    model: { ...FROM_SCRATCH, ...LIGHT_HEAD },
    data: { imageSize: 96, batchSize: 8 },
    trainer: {},
  },
} as const satisfies Record<string, { task: string; model: object; data: object; trainer: object }>;

export type PresetName = keyof typeof PRESETS;

export const SUGGESTED_PRESETS = {
  classification: { laptop: 'classifier', sample: 'classifier_sample' },
  detection: { laptop: 'detector_light', sample: 'detector_sample' },
} as const satisfies Record<string, Record<string, PresetName>>;

/** Where to start on a laptop. `isSample` is for the generated sample datasets. */
export function suggestPreset({
  task,
  isSample = false,
}: {
  task: keyof typeof SUGGESTED_PRESETS;
  isSample?: boolean;
}): PresetName {
  return SUGGESTED_PRESETS[task][isSample ? 'sample' : 'laptop'];
}
