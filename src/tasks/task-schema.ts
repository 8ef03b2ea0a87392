import { z } from 'zod';
import { metricConfigSchema } from '../metrics';

/** The options that every task has and a config file can hold. A task extends it. */
export const taskSchema = z.strictObject({
  /** A timm name, or `hf-hub:owner/name`. */
  backbone: z.string().min(1).default('resnet18'),
  pretrained: z.boolean().default(true),
  /** The name of the local file that the backbone's weights come from. The file itself is the option `weights`. */
  weightsFile: z.string().optional(),
  /** `false` loads those weights that fit. */
  strict: z.boolean().optional(),
  /** Keyword arguments of timm's `create_model`, such as `drop_path_rate`. */
  backboneArgs: z.record(z.string(), z.unknown()).optional(),
  /** Comes from the data; if given, it must agree. */
  numClasses: z.int().positive().optional(),
  metrics: z.array(metricConfigSchema).optional(),
  /** Left unset, the task or the tuner chooses. */
  lr: z.number().positive().optional(),
  /** The backbone's own rate. It follows the schedule in proportion. */
  backboneLr: z.number().nonnegative().optional(),
  optimizer: z.string().default('adamw'),
  optimizerKwargs: z.record(z.string(), z.json()).optional(),
  weightDecay: z.number().nonnegative().default(1e-4),
  /** Leaves biases, norms and other one-dimensional parameters out of weight decay. */
  noDecayOnNormsAndBiases: z.boolean().default(false),
  scheduler: z.string().nullable().default('cosine'),
  schedulerKwargs: z.record(z.string(), z.json()).optional(),
  /** Keeps the backbone's weights and batch-norm statistics as they are. */
  freezeBackbone: z.boolean().default(false),
  seed: z.int().default(42),
});

export type TaskConfig = z.output<typeof taskSchema>;
