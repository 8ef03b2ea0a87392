import type { ImageClassifier } from '../../../tasks/classification/image-classifier';
import type { TaskExport } from '../task-export';

export const classificationExport: TaskExport<ImageClassifier> = {
  formats: ['onnx', 'tfjs', 'timm', 'pytorch'],
  noun: 'classifier',
  pipelineTag: 'image-classification',
  programs: 'classification',

  settings: ({ isBinary, multiLabel, config: { threshold, testTimeFlip } }) => ({
    activation: isBinary ? 'sigmoid' : 'softmax',
    multiLabel,
    threshold,
    testTimeFlip,
  }),

  describeOutputs({ classes, isBinary, config }) {
    const mirrored = config.testTimeFlip ? ', the mean over the image and its mirror image' : '';
    return `The output is \`logits\` [batch, ${classes.length}]${mirrored}; a ${isBinary ? 'sigmoid' : 'softmax'} makes them probabilities.`;
  },

  // timm ignores these, and openModel reads them back.
  timmConfig: ({ multiLabel, config: { threshold, lossFn, testTimeFlip } }) => ({
    ...(multiLabel && { multi_label: true, threshold }),
    ...(lossFn && { loss_fn: lossFn }),
    ...(testTimeFlip && { test_time_flip: true }),
  }),

  warnings: ({ config }, format) =>
    config.testTimeFlip && (format === 'timm' || format === 'pytorch')
      ? [
          'Tabtrain averages the logits of each image and its mirror image. predict.py does so too; code of your own that loads these weights has to do it itself.',
        ]
      : [],

  project: async () => (await import('./project')).project,
};
