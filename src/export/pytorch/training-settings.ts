// The run's recipe, as far as train.py can follow it.
import type { DataModule } from '../../data/modules/data-module';
import { resolveClassWeights } from '../../tasks/classification/classification-loss';
import type { ImageClassifier } from '../../tasks/classification/image-classifier';
import type { TaskModel } from '../../tasks/registry';
import type { StagePlan } from '../../tasks/task-module';
import { checkpointInfo } from '../../training/checkpoint';
import { resolveOptimizer } from '../../training/optimizers/options';

/** The probe's own rate is for cached features, so a head that goes on alone gets AutoTimm's. */
const HEAD_ONLY_LR = 1e-3;

/** The stage that the project goes on with. */
export function finalStage(model: TaskModel): StagePlan {
  const stage = model.planStages(2).at(-1)!;
  return stage.name === 'probe' ? { ...stage, lr: HEAD_ONLY_LR } : stage;
}

/** The optimizer as PyTorch's constructor takes it. PyTorch has no LAMB. */
function optimizerSettings({ config }: TaskModel): object {
  const given = { weightDecay: config.weightDecay, ...config.optimizerKwargs };
  const { rule, weightDecay, hyper } = resolveOptimizer(config.optimizer, given);
  const { momentum, smoothing, eps, dampening, nesterov } = hyper;
  const adam = { betas: [momentum, smoothing], eps };
  const kwargs = {
    adam,
    adamw: adam,
    lamb: adam,
    sgd: { momentum, dampening, nesterov },
    rmsprop: { alpha: smoothing, eps, momentum },
  };
  return {
    optimizer: rule === 'lamb' ? 'adamw' : rule,
    optimizerKwargs: kwargs[rule],
    weightDecay,
    noDecayOnNormsAndBiases: config.noDecayOnNormsAndBiases,
  };
}

/** The content of training.json. */
export function trainingSettings(model: ImageClassifier, data: DataModule): object {
  const { config, classes, isBinary } = model;
  const { trainer, data: dataConfig } = checkpointInfo(model).config;
  const { name, lr, frozenStatistics } = finalStage(model);
  const samples = data.samples('train');
  return {
    epochs: trainer.maxEpochs,
    batchSize: data.batchSize,
    lr,
    backboneLrScale: (config.backboneLr ?? lr) / lr,
    ...optimizerSettings(model),
    gradientClipVal: trainer.gradientClipVal ?? 0,
    labelSmoothing: config.labelSmoothing,
    classWeights: resolveClassWeights(config.classWeights, { classes, binary: isBinary, samples }) ?? null,
    headDropout: config.headDropout,
    freezeBackbone: config.freezeBackbone || name === 'probe',
    freezeStatistics: frozenStatistics,
    augment: dataConfig.trainTransforms
      ? dataConfig.trainTransforms.length > 0
      : dataConfig.augmentationPreset !== 'none',
    seed: trainer.seed ?? config.seed,
  };
}
