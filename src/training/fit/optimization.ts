// How a model is optimized: its config, under whatever its `configureOptimizers` gives.
import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { parseOptions } from '../../common/parse-options';
import type { OptimizerSetup } from '../../tasks/hooks';
import type { TaskModule } from '../../tasks/task-module';
import { taskSchema, type TaskConfig } from '../../tasks/task-schema';
import type { Scheduler } from '../schedulers';

const optionsSchema = taskSchema.pick({
  lr: true,
  backboneLr: true,
  optimizer: true,
  optimizerKwargs: true,
  weightDecay: true,
  noDecayOnNormsAndBiases: true,
  scheduler: true,
  schedulerKwargs: true,
});

export interface Optimization extends Pick<TaskConfig, keyof typeof optionsSchema.shape> {
  /** A learning rate from the hook, which replaces that of every stage that trains on images. */
  hookLr?: number;
  /** A scheduler from the hook, which replaces `scheduler`. */
  schedule?: Scheduler;
}

/** The fused optimizer with the rule of each of TF.js's. */
const TFJS_OPTIMIZERS: Record<string, (config: Record<string, never>) => OptimizerSetup> = {
  SGD: () => ({ optimizer: 'sgd' }),
  Momentum: ({ momentum, useNesterov }) => ({ optimizer: 'sgd', optimizerKwargs: { momentum, nesterov: useNesterov } }),
  Adam: ({ beta1, beta2, epsilon }) => ({
    optimizer: 'adam',
    optimizerKwargs: { betas: [beta1, beta2], eps: epsilon },
  }),
  RMSProp: ({ decay, momentum, epsilon, centered }) => ({
    optimizer: 'rmsprop',
    // TF.js adds its epsilon under the root, and PyTorch outside.
    optimizerKwargs: { alpha: decay, momentum, eps: Math.sqrt(epsilon), centered },
  }),
  Adagrad: ({ initialAccumulatorValue }) => ({ optimizer: 'adagrad', optimizerKwargs: { initialAccumulatorValue } }),
};

/** TF.js's own `instanceof` test throws on undefined. */
const isTfjsOptimizer = (value: unknown): value is tf.Optimizer => Boolean(value) && value instanceof tf.Optimizer;

/** As in Lightning, an optimizer object stands alone: it gets no weight decay or schedule from the config. */
function takeOver(optimizer: tf.Optimizer): OptimizerSetup {
  const [name, config] = [optimizer.getClassName(), optimizer.getConfig() as Record<string, never>];
  optimizer.dispose();
  if (!Object.hasOwn(TFJS_OPTIMIZERS, name)) {
    throw new TabtrainError(
      'unknown-optimizer',
      `configureOptimizers gave TF.js's ${name}, but the trainer can take over only ${Object.keys(TFJS_OPTIMIZERS).join(', ')}. ` +
        "Return a name instead, such as { optimizer: 'lamb' }.",
    );
  }
  return { lr: config.learningRate, weightDecay: 0, scheduler: null, ...TFJS_OPTIMIZERS[name](config) };
}

function setupOf(returned: unknown): OptimizerSetup {
  // Lightning's other forms: [optimizer], and [[optimizer], [scheduler]].
  const [first, second, ...more] = [returned ?? {}].flat(2) as [OptimizerSetup, OptimizerSetup['scheduler']?];
  if (more.length > 0 || isTfjsOptimizer(second) || typeof first !== 'object' || first instanceof Promise) {
    throw new TabtrainError('invalid-config', 'Expected configureOptimizers to return one optimizer, or its options.');
  }
  const given: OptimizerSetup = isTfjsOptimizer(first) ? { optimizer: first } : first;
  const { optimizer, lrScheduler = second, scheduler = lrScheduler, ...options } = given;
  return {
    ...(isTfjsOptimizer(optimizer) ? takeOver(optimizer) : optimizer && { optimizer }),
    ...(scheduler !== undefined && { scheduler }),
    ...options,
  };
}

/** Asks the model anew. It must be built, since the hook may look at its layers. */
export function optimizationOf(model: TaskModule): Optimization {
  const setup = setupOf(model.configureOptimizers());
  const inherited = Object.fromEntries(Object.entries(model.config).filter(([key]) => key in optionsSchema.shape));
  // Another optimizer or scheduler would not know the config's arguments.
  if ('optimizer' in setup) delete inherited.optimizerKwargs;
  if ('scheduler' in setup) delete inherited.schedulerKwargs;
  const { scheduler } = setup;
  const schedule =
    scheduler && typeof scheduler === 'object' && 'at' in scheduler ? (scheduler as Scheduler) : undefined;
  const options = { ...inherited, ...setup, ...(schedule && { scheduler: null }) };
  return { ...parseOptions(optionsSchema, options, "configureOptimizers' result"), hookLr: setup.lr, schedule };
}
