// Every option of a run's config that has no widget of its own. A test holds this against the library's schemas.
import { AUGMENTATION_TITLES } from '../../utilities/augmentation-presets';
import type { Control, Option, OptionGroup } from './option-types';

const count = (min = 1): Control => ({ kind: 'number', integer: true, min });
const amount: Control = { kind: 'number', min: 0 };
const share: Control = { kind: 'number', min: 0, max: 1 };
const toggle: Control = { kind: 'switch' };
const text: Control = { kind: 'text' };
const yaml: Control = { kind: 'yaml' };
const choice = (...choices: [string | number | null | undefined, string][]): Control => ({ kind: 'choice', choices });
const direction = choice([undefined, 'Automatic'], ['max', 'Higher is better'], ['min', 'Lower is better']);

function option(
  path: Option['path'],
  label: string,
  control: Control,
  description: string,
  placeholder?: string,
): Option {
  return { path, label, control, description, placeholder };
}

const only = (task: Option['task'], ...options: Option[]): Option[] => options.map((item) => ({ ...item, task }));

export const BASIC_OPTIONS: Option[] = [
  option('trainer.maxEpochs', 'Epochs', count(), 'Passes over the data. The best one is kept.'),
  option('data.imageSize', 'Image size', count(8), 'In pixels. Larger sees more and takes longer.', 'Automatic'),
  option('data.batchSize', 'Batch size', count(), 'Images per step. Lower it to save memory.', 'Automatic'),
  option('model.lr', 'Learning rate', amount, 'How far each step moves the weights.', 'Automatic'),
];

const RECIPE = [
  ...only(
    'classification',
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
  ),
  option('model.freezeBackbone', 'Freeze the backbone', toggle, 'Trains only what lies on top of it.'),
  option(
    'model.backboneLr',
    'Backbone learning rate',
    amount,
    'A gentler rate for the pretrained part.',
    'Same as the rest',
  ),
  option('model.backboneArgs', 'Backbone arguments', yaml, 'timm’s own, such as drop_path_rate: 0.1.', 'None'),
  option('model.seed', 'Seed', count(0), 'The same seed repeats a run on the same device.'),
  ...only(
    'classification',
    option('model.headDropout', 'Head dropout', share, 'The share of features hidden from the head at each step.'),
  ),
];

const OPTIMIZER = [
  option(
    'model.optimizer',
    'Optimizer',
    choice(['adamw', 'AdamW'], ['adam', 'Adam'], ['sgd', 'SGD'], ['rmsprop', 'RMSprop'], ['lamb', 'LAMB']),
    'AdamW suits nearly every run.',
  ),
  option(
    'model.optimizerKwargs',
    'Optimizer arguments',
    yaml,
    'PyTorch’s, such as momentum: 0.9, nesterov: true.',
    'None',
  ),
  option('model.weightDecay', 'Weight decay', amount, 'Pulls weights toward zero, against overfitting.'),
  option('model.noDecayOnNormsAndBiases', 'Spare norms and biases', toggle, 'Leaves them out of weight decay.'),
  option(
    'model.scheduler',
    'Schedule',
    choice(
      ['cosine', 'Cosine'],
      ['cosine_with_restarts', 'Cosine with restarts'],
      ['step', 'Step'],
      ['multistep', 'Milestones'],
      ['exponential', 'Exponential'],
      ['onecycle', 'One cycle'],
      ['plateau', 'Lower on a plateau'],
      [null, 'Constant'],
    ),
    'How the learning rate changes over the run.',
  ),
  option('model.schedulerKwargs', 'Schedule arguments', yaml, 'Such as warmup_epochs: 1, milestones: [5, 8].', 'None'),
  option('trainer.gradientClipVal', 'Gradient clipping', amount, 'The largest norm of a step’s gradients.', 'Off'),
  option('trainer.accumulateGradBatches', 'Batches per step', count(), 'Acts as a larger batch, with no more memory.'),
  option(
    'trainer.emaDecay',
    'Weight averaging',
    share,
    'Keeps a moving average of the weights, with a decay such as 0.99.',
    'Off',
  ),
];

const AUGMENTATION = [
  option(
    'data.augmentationPreset',
    'Augmentation',
    choice(...Object.entries(AUGMENTATION_TITLES)),
    'Random changes to training images, against overfitting.',
  ),
  option('data.balancedSampling', 'Balanced sampling', toggle, 'Shows every class about equally often.'),
  ...only(
    'classification',
    option('data.mixupAlpha', 'Mixup', amount, 'Blends pairs of images and their labels. Try 0.2.'),
    option('data.cutmixAlpha', 'CutMix', amount, 'Pastes a patch of one image on another. Try 1.'),
  ),
  ...only(
    'detection',
    option('data.multiScale', 'Several sizes', yaml, 'true for three around the image size, or a list of sizes.'),
  ),
  option(
    'data.trainTransforms',
    'Training transforms',
    yaml,
    'Replaces the preset, such as [{name: verticalFlip}].',
    'The preset',
  ),
  option('data.evalTransforms', 'Validation transforms', yaml, 'Applied in validation and testing.', 'None'),
  ...only(
    'classification',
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
  ),
  option('data.mean', 'Channel means', yaml, 'For normalising, as [red, green, blue].', 'The backbone’s'),
  option('data.std', 'Channel deviations', yaml, 'For normalising, as [red, green, blue].', 'The backbone’s'),
];

const LOSS = [
  ...only(
    'classification',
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
  ),
  ...only(
    'detection',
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
  ),
];

const DETECTOR = only(
  'detection',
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
);

const VALIDATION = [
  option('data.valSplit', 'Validation share', share, 'Held out when the data has no validation split.'),
  option('data.splitSeed', 'Split seed', count(0), 'Decides which images are held out.'),
  option(
    'trainer.valCheckInterval',
    'Validate every',
    amount,
    'Up to 1, a share of an epoch; above it, a number of batches.',
  ),
  option('model.metrics', 'Metrics', yaml, 'Such as [{name: f1, metricClass: F1Score}].', 'The task’s own'),
  option('trainer.checkpointMonitor', 'Best epoch by', text, 'A metric’s name, such as val/loss.', 'The main metric'),
  option('trainer.checkpointMode', 'Direction', direction, 'Automatic: losses should fall and the rest rise.'),
  option('trainer.earlyStopping', 'Stop early', { kind: 'group' }, 'Ends the run once it no longer improves.'),
  option('trainer.earlyStopping.patience', 'Patience', count(0), 'Validations to wait for an improvement.'),
  option('trainer.earlyStopping.minDelta', 'Least improvement', amount, 'A smaller one does not count.'),
  option('trainer.earlyStopping.monitor', 'Stop by', text, 'A metric’s name.', 'As the best epoch'),
  option('trainer.earlyStopping.mode', 'Stopping direction', direction, 'Which way that metric improves.'),
];

const DEVICE = [
  option(
    'trainer.precision',
    'Precision',
    choice([32, '32-bit'], ['16-mixed', 'Mixed 16-bit']),
    'Mixed precision needs much less memory.',
  ),
  option(
    'trainer.accelerator',
    'Device',
    choice(['auto', 'Automatic'], ['webgpu', 'WebGPU'], ['webgl', 'WebGL'], ['cpu', 'CPU']),
    'Automatic takes the fastest that works.',
  ),
  option('data.numWorkers', 'Decoding threads', count(0), 'They prepare images while the GPU trains.', 'Automatic'),
  option('data.cacheMegabytes', 'Image cache', amount, 'Megabytes of resized images kept between epochs.'),
  option('trainer.saveIntervalSeconds', 'Save every', amount, 'Seconds between saves within an epoch.'),
  option('trainer.fastDevRun', 'Dry run', toggle, 'Runs one batch of everything and saves nothing.'),
  option(
    'trainer.tunerConfig',
    'Tune before training',
    { kind: 'group' },
    'Finds the learning rate and batch size that you left unset.',
  ),
  option('trainer.tunerConfig.autoLr', 'Tune the learning rate', toggle, 'With a short sweep.'),
  option('trainer.tunerConfig.autoBatchSize', 'Tune the batch size', toggle, 'The largest that fits.'),
  option('trainer.tunerConfig.minLr', 'Lowest rate', amount, 'Where the sweep starts.'),
  option('trainer.tunerConfig.maxLr', 'Highest rate', amount, 'Where the sweep ends.'),
  option('trainer.tunerConfig.numTraining', 'Sweep steps', count(10), 'More give a smoother curve.'),
  option('trainer.tunerConfig.maxBatchSize', 'Largest batch', count(), 'The tuner tries none above it.'),
];

export const OPTION_GROUPS: OptionGroup[] = [
  { title: 'Recipe', options: RECIPE },
  { title: 'Detector', options: DETECTOR },
  { title: 'Augmentation', options: AUGMENTATION },
  { title: 'Optimizer and schedule', options: OPTIMIZER },
  { title: 'Loss', options: LOSS },
  { title: 'Validation and stopping', options: VALIDATION },
  { title: 'Device and tuning', options: DEVICE },
];

/** Set by the backbone picker and the choice of starting weights. */
export const PICKED_OPTIONS = ['model.backbone', 'model.pretrained', 'model.weightsFile', 'model.strict'];
