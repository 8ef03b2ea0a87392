import type { Parameter } from '../../nn';
import type { StagePlan } from '../../tasks/stage';
import type { TaskModule } from '../../tasks/task-module';
import type { TrainerConfig } from '../config/trainer-schema';
import { createOptimizer, type Optimizer } from '../optimizers';
import type { Optimization } from './optimization';

/** What a stage says about its optimizer. */
export type StageRates = Pick<StagePlan, 'lr' | 'lrScale' | 'emaDecay' | 'gradientClipVal' | 'optimizerKwargs'> & {
  frozenStatistics?: boolean;
};

/** The optimizer that a model asks for, over the parameters that learn. */
export function optimizerFor(
  model: TaskModule,
  { trainer, stage, ...options }: Optimization & { trainer: TrainerConfig; stage: StageRates },
): Optimizer {
  const { optimizer, optimizerKwargs, weightDecay, backboneLr = stage.lr, noDecayOnNormsAndBiases } = options;
  const inBackbone = (key: string): boolean => key.startsWith('backbone.');
  const decays = ({ shape }: Parameter): boolean => shape.length > 1 || !noDecayOnNormsAndBiases;
  // A stored optimizer's state goes by this order.
  const rank = ([key, parameter]: [string, Parameter]): number =>
    (inBackbone(key) ? 0 : 2) + (decays(parameter) ? 0 : 1);
  const groups = [...model.namedParameters()]
    .filter(([, parameter]) => parameter.trainable)
    .sort((a, b) => rank(a) - rank(b))
    .map(([key, parameter]) => ({
      parameters: [parameter],
      lrScale: (inBackbone(key) ? backboneLr / stage.lr : 1) * (stage.lrScale?.(key) ?? 1),
      weightDecay: decays(parameter) ? undefined : 0,
    }));
  const keepsStatistics = stage.frozenStatistics || model.config.freezeBackbone;
  const buffers = [...model.namedState()]
    .filter(([key, { isBuffer }]) => isBuffer && !(keepsStatistics && inBackbone(key)))
    .map(([, buffer]) => buffer);
  return createOptimizer(optimizer, groups, {
    weightDecay,
    ...(optimizer === model.config.optimizer && stage.optimizerKwargs),
    ...optimizerKwargs,
    gradientClipVal: trainer.gradientClipVal ?? stage.gradientClipVal ?? model.defaultGradientClipVal,
    emaDecay: (trainer.emaDecay ?? stage.emaDecay) || undefined,
    buffers,
    precision: `${trainer.precision}`,
  });
}
