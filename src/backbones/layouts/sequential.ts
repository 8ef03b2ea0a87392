// fastai, and many scripts, cut a torchvision model with `nn.Sequential(*children)`, which turns names into numbers.
import type { Layout } from './layout';

export const SEQUENTIAL_LAYOUTS: Record<string, Layout> = {
  resnet: {
    marker: '7.0.downsample.0.weight',
    renames: [
      [/^0\./, 'conv1.'],
      [/^1\./, 'bn1.'],
      [/^([4-7])\./, (_, child) => `layer${Number(child) - 3}.`],
    ],
  },
  /** fastai's body, around the `features` of a MobileNet or EfficientNet. */
  features: { marker: '0.0.0.0.weight', renames: [[/^0\.0\./, '0.features.']] },
};
