import { amount, count, option, share, toggle, yaml, type OptionsByGroup } from '../option-types';

export const detectionOptions: OptionsByGroup = {
  Augmentation: [
    option('data.multiScale', 'Several sizes', yaml, 'true for three around the image size, or a list of sizes.'),
  ],
  Loss: [
    option(
      'model.focalAlpha',
      'Focal alpha',
      { kind: 'number', min: -1, max: 1 },
      'The weight of objects against background; -1 for none.',
    ),
    option('model.focalGamma', 'Focal gamma', amount, 'How far easy points are played down.'),
    option('model.clsLossWeight', 'Class loss weight', amount, 'Its share of the total loss.'),
    option('model.regLossWeight', 'Box loss weight', amount, 'Its share of the total loss.'),
    option('model.centernessLossWeight', 'Centerness loss weight', amount, 'Its share of the total loss.'),
    option('model.classBalance', 'Class balance', share, 'How much more rare classes weigh, from 0 to 1.'),
  ],
  Detector: [
    option('model.fpnChannels', 'Pyramid channels', count(2), 'The width of the feature pyramid and the head.'),
    option('model.headNumConvs', 'Head convolutions', count(0), 'The depth of the class and box towers.'),
    option('model.strides', 'Strides', yaml, 'Pixels per cell at each level of the pyramid.'),
    option('model.regressRanges', 'Box sizes per level', yaml, 'One [low, high] for each stride.', 'By image size'),
    option(
      'model.centerSamplingRadius',
      'Centre radius',
      amount,
      'How near a box’s centre a point must lie, in strides.',
    ),
    option(
      'model.freezeBatchNorm',
      'Freeze batch norm',
      toggle,
      'Keeps the backbone’s statistics. Tiny batches do so anyway.',
    ),
    option('model.scoreThresh', 'Score threshold', share, 'Boxes that score lower are dropped.'),
    option('model.nmsThresh', 'Overlap threshold', share, 'Of two boxes that overlap more, the weaker is dropped.'),
    option('model.maxDetectionsPerImage', 'Boxes per image', count(), 'The most that are kept.'),
  ],
};
