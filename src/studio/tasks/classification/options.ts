import { amount, choice, option, share, yaml, type OptionsByGroup } from '../option-types';

export const classificationOptions: OptionsByGroup = {
  Recipe: [
    option(
      'model.recipe',
      'Recipe',
      choice(
        [undefined, 'Automatic'],
        ['probe_then_finetune', 'Head first, then everything'],
        ['finetune', 'Everything at once'],
        ['probe', 'Head only'],
      ),
      'Automatic trains the head first, given pretrained weights and no learning rate.',
    ),
    option('model.headDropout', 'Head dropout', share, 'The share of features hidden from the head at each step.'),
  ],
  Augmentation: [
    option('data.mixupAlpha', 'Mixup', amount, 'Blends pairs of images and their labels. Try 0.2.'),
    option('data.cutmixAlpha', 'CutMix', amount, 'Pastes a patch of one image on another. Try 1.'),
    option(
      'data.cropMode',
      'Fit to a square',
      choice(
        [undefined, 'The backbone’s way'],
        ['center', 'Crop the centre'],
        ['squash', 'Squash'],
        ['border', 'Add a border'],
      ),
      'How validation and prediction treat other shapes.',
    ),
    option(
      'data.cropPct',
      'Crop share',
      share,
      'How much of the image they keep. 1 keeps its edges.',
      'The backbone’s',
    ),
  ],
  Loss: [
    option(
      'model.lossFn',
      'Loss',
      choice(
        [undefined, 'Automatic'],
        ['cross_entropy', 'Cross-entropy'],
        ['bce', 'Binary cross-entropy'],
        ['focal', 'Focal'],
      ),
      'Focal loss dwells on the hard images.',
    ),
    option('model.labelSmoothing', 'Label smoothing', share, 'Discourages overconfidence. Try 0.1.'),
    option(
      'model.classWeights',
      'Class weights',
      yaml,
      'balanced, a list, or weights by name such as cat: 2.',
      'Equal',
    ),
    option('model.threshold', 'Label threshold', share, 'With several labels an image, the score at which one counts.'),
  ],
};
