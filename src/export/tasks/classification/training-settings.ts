// The run's recipe, as far as train.py can follow it.
import type { DataModule } from '../../../data/modules/data-module';
import { presetTransforms } from '../../../data/transforms/presets';
import { resolveClassWeights } from '../../../tasks/classification/classification-loss';
import type { ImageClassifier } from '../../../tasks/classification/image-classifier';
import type { StagePlan } from '../../../tasks/stage';
import { checkpointInfo } from '../../../training/checkpoint';
import { resolveOptimizer } from '../../../training/optimizers/options';
import { finalStage } from '../../pytorch/final-stage';
import { runFactsOf } from '../../run-facts';

/** The optimizer as the class in `torch.optim` or `timm.optim` that computes the same, with its arguments. */
function optimizerSettings({ config }: ImageClassifier, stage: StagePlan): object {
  const given = { weightDecay: config.weightDecay, ...stage.optimizerKwargs, ...config.optimizerKwargs };
  const { pytorch, weightDecay } = resolveOptimizer(config.optimizer, given);
  return {
    optimizer: `${pytorch.library}.optim.${pytorch.className}`,
    optimizerKwargs: pytorch.kwargs,
    weightDecay,
    noDecayOnNormsAndBiases: config.noDecayOnNormsAndBiases,
  };
}

/** Whether the run augmented its images, and which of their orientations it took to keep their labels. */
export type Augmentation = Record<'augment' | 'horizontalFlip' | 'verticalFlip' | 'quarterTurns', boolean>;

export function augmentationOf(model: ImageClassifier): Augmentation {
  const { trainTransforms, augmentationPreset } = checkpointInfo(model).config.data;
  const chosen = model.batchOptions(runFactsOf(model)).trainTransforms;
  const names = (chosen ?? trainTransforms ?? presetTransforms(model.task, augmentationPreset)).map(({ name }) => name);
  return {
    augment: names.length > 0,
    horizontalFlip: names.includes('horizontalFlip'),
    verticalFlip: names.includes('verticalFlip'),
    quarterTurns: names.includes('rotate90'),
  };
}

/** The content of training.json. */
export function trainingSettings(model: ImageClassifier, data: DataModule): object {
  const { config, classes, isBinary } = model;
  const { trainer } = checkpointInfo(model).config;
  const stage = finalStage(model);
  const { name, lr, frozenStatistics } = stage;
  const samples = data.samples('train');
  return {
    epochs: trainer.maxEpochs,
    batchSize: data.batchSize,
    lr,
    backboneLrScale: (config.backboneLr ?? lr) / lr,
    ...optimizerSettings(model, stage),
    gradientClipVal: trainer.gradientClipVal ?? stage.gradientClipVal ?? 0,
    labelSmoothing: config.labelSmoothing,
    classWeights: resolveClassWeights(config.classWeights, { classes, binary: isBinary, samples }) ?? null,
    headDropout: config.headDropout,
    freezeBackbone: config.freezeBackbone || name === 'probe',
    freezeStatistics: frozenStatistics,
    ...augmentationOf(model),
    seed: trainer.seed ?? config.seed,
  };
}
