// Every option of a run's config that has no widget of its own. A test holds this against the library's schemas.
import { AUGMENTATION_TITLES } from '../../utilities/augmentation-presets';
import type { TaskName } from '../../../index';
import { classificationOptions } from '../../tasks/classification/options';
import { detectionOptions } from '../../tasks/detection/options';
import { amount, choice, count, GROUP_TITLES, option, share, text, toggle, yaml } from '../../tasks/option-types';
import type { Option, OptionGroup, OptionsByGroup } from '../../tasks/option-types';

const direction = choice([undefined, 'Automatic'], ['max', 'Higher is better'], ['min', 'Lower is better']);

export const BASIC_OPTIONS: Option[] = [
  option('trainer.maxEpochs', 'Epochs', count(), 'Passes over the data. The best one is kept.', 'Automatic'),
  option('data.imageSize', 'Image size', count(8), 'In pixels. Larger sees more and takes longer.', 'Automatic'),
  option('data.batchSize', 'Batch size', count(), 'Images per step. Lower it to save memory.', 'Automatic'),
  option('model.lr', 'Learning rate', amount, 'How far each step moves the weights.', 'Automatic'),
];

const RECIPE = [
  option('model.freezeBackbone', 'Freeze the backbone', toggle, 'Trains only what lies on top of it.'),
  option(
    'model.backboneLr',
    'Backbone learning rate',
    amount,
    'A gentler one for the pretrained part.',
    'Same as the rest',
  ),
  option('model.backboneArgs', 'Backbone arguments', yaml, 'timm’s own, such as drop_path_rate: 0.1.', 'None'),
  option('model.seed', 'Seed', count(0), 'The same seed repeats a run on the same device.'),
];

const OPTIMIZER = [
  option(
    'model.optimizer',
    'Optimizer',
    choice(
      ['adamw', 'AdamW'],
      ['adam', 'Adam'],
      ['sgd', 'SGD'],
      ['rmsprop', 'RMSprop'],
      ['lamb', 'LAMB'],
      ['adabelief', 'AdaBelief'],
      ['adagrad', 'Adagrad'],
      ['adamp', 'AdamP'],
      ['lars', 'LARS'],
      ['madgrad', 'MADGRAD'],
      ['novograd', 'NovoGrad'],
      ['radam', 'RAdam'],
      ['sgdp', 'SGDP'],
    ),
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
  option(
    'trainer.gradientClipVal',
    'Gradient clipping',
    amount,
    'The largest norm of a step’s gradients. 0 turns it off.',
    'The recipe’s',
  ),
  option(
    'trainer.accumulateGradBatches',
    'Gradient accumulation',
    count(),
    'Batches per step. Acts as a larger batch, with no more memory.',
  ),
  option(
    'trainer.emaDecay',
    'EMA decay',
    share,
    'Keeps an exponential moving average of the weights. Try 0.99; 0 turns it off.',
    'The recipe’s',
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
  option(
    'data.trainTransforms',
    'Training transforms',
    yaml,
    'Replaces the preset, such as [{name: verticalFlip}].',
    'The preset',
  ),
  option('data.evalTransforms', 'Validation transforms', yaml, 'Applied in validation and testing.', 'None'),
  option('data.mean', 'Channel means', yaml, 'For normalising, as [red, green, blue].', 'The backbone’s'),
  option('data.std', 'Channel deviations', yaml, 'For normalising, as [red, green, blue].', 'The backbone’s'),
];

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
  option('trainer.checkpointMode', 'Direction', direction, 'Automatic follows the metric.'),
  option('trainer.maxSteps', 'Most steps', count(), 'Ends the run after this many optimizer steps.', 'No limit'),
  option('trainer.limitTrainBatches', 'Training batches', yaml, 'Of each epoch: a share up to 1, or a number.', 'All'),
  option(
    'trainer.limitValBatches',
    'Validation batches',
    yaml,
    'A share up to 1, or a number. 0 turns validation off.',
    'All',
  ),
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
    choice([32, '32-bit'], ['16-mixed', 'Mixed fp16']),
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
  option(
    'data.diskCacheMegabytes',
    'Disk cache',
    amount,
    'Megabytes for the images that do not fit in memory.',
    'Half of what is free',
  ),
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
  option('trainer.tunerConfig.minLr', 'Lowest learning rate', amount, 'Where the sweep starts.'),
  option('trainer.tunerConfig.maxLr', 'Highest learning rate', amount, 'Where the sweep ends.'),
  option('trainer.tunerConfig.numTraining', 'Sweep steps', count(10), 'More give a smoother curve.'),
  option('trainer.tunerConfig.maxBatchSize', 'Largest batch', count(), 'The tuner tries none above it.'),
];

const SHARED_OPTIONS: OptionsByGroup = {
  Recipe: RECIPE,
  Augmentation: AUGMENTATION,
  'Optimizer and schedule': OPTIMIZER,
  'Validation and stopping': VALIDATION,
  'Device and tuning': DEVICE,
};

const TASK_OPTIONS = {
  classification: classificationOptions,
  detection: detectionOptions,
} satisfies Record<TaskName, OptionsByGroup>;

export function optionGroupsOf(task: TaskName): OptionGroup[] {
  return GROUP_TITLES.map((title) => ({
    title,
    options: [...(TASK_OPTIONS[task][title] ?? []), ...(SHARED_OPTIONS[title] ?? [])],
  }));
}

/** Set by the backbone picker and the choice of starting weights. */
export const PICKED_OPTIONS = ['model.backbone', 'model.pretrained', 'model.weightsFile', 'model.strict'];
