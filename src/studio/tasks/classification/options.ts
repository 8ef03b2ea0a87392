import { amount, choice, option, share, toggle, yaml, type OptionsByGroup } from '../option-types';

const orientation = choice([undefined, 'If it keeps the labels'], ['on', 'On'], ['off', 'Off']);

export const classificationOptions: OptionsByGroup = {
  Recipe: [
    option(
      'model.recipe',
      'Recipe',
      choice(
        [undefined, 'Automatic'],
        ['probe_then_finetune', 'Linear probe, then fine-tune'],
        ['finetune', 'Fine-tune from the start'],
        ['probe', 'Linear probe only'],
      ),
      'With pretrained weights, Automatic first trains the head alone: a linear probe.',
    ),
    option(
      'model.probePenalty',
      'Linear probe penalty',
      amount,
      'Its L2 penalty. Larger is more cautious.',
      'By cross-validation',
    ),
    option(
      'model.testTimeFlip',
      'Test-time mirroring',
      toggle,
      'Averages each image with its mirror image, in exports too. Not for left and right.',
    ),
    option(
      'model.protectMissingClasses',
      'Classes missing from the data',
      choice([undefined, 'Keep them: train only the head'], [false, 'Train everything']),
      'When a model is trained further.',
    ),
    option('model.headDropout', 'Head dropout', share, 'The share of features hidden from the head at each step.'),
  ],
  Augmentation: [
    option('data.horizontalFlip', 'Mirror', orientation, 'Turn it off where left and right matter.'),
    option('data.verticalFlip', 'Vertical flip', orientation, 'For images with no up, such as from above.'),
    option('data.quarterTurns', 'Quarter turns', orientation, 'Likewise.'),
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
