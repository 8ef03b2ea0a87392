import type { TaskModule } from '../../tasks/task-module';
import type { TrainerConfig } from '../config/trainer-schema';
import { createOptimizer, type Optimizer } from '../optimizers';

/** The optimizer that a model's config asks for, over the parameters that learn. `lr` is the stage's rate. */
export function optimizerFor(model: TaskModule, trainer: TrainerConfig, lr: number): Optimizer {
  const { optimizer, optimizerKwargs, weightDecay, backboneLr = lr, noDecayOnNormsAndBiases } = model.config;
  const learning = [...model.namedParameters()].filter(([, parameter]) => parameter.trainable);
  const groups = [true, false].flatMap((inBackbone) =>
    [true, false].map((decays) => ({
      parameters: learning
        .filter(([key]) => key.startsWith('backbone.') === inBackbone)
        .map(([, parameter]) => parameter)
        .filter(({ shape }) => (shape.length > 1 || !noDecayOnNormsAndBiases) === decays),
      lrScale: inBackbone ? backboneLr / lr : 1,
      weightDecay: decays ? undefined : 0,
    })),
  );
  const { gradientClipVal = model.defaultGradientClipVal, emaDecay } = trainer;
  return createOptimizer(
    optimizer,
    groups.filter(({ parameters }) => parameters.length > 0),
    { weightDecay, ...optimizerKwargs, gradientClipVal, emaDecay, precision: `${trainer.precision}` },
  );
}
