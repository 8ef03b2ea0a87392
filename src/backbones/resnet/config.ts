import { z } from 'zod';
import { BatchNorm2d, GroupNorm, type Norm, type NormOptions } from '../../nn';
import { activationName, argsSchema, count, perStage } from '../family';

export const resNetArgs = argsSchema({
  layers: perStage,
  channels: perStage,
  cardinality: count,
  base_width: count,
  stem_width: count,
  stem_type: z.enum(['', 'deep', 'deep_tiered']),
  avg_down: z.boolean(),
  replace_stem_pool: z.boolean(),
  act_layer: activationName,
  norm_layer: z.enum(['batchnorm', 'batchnorm2d', 'groupnorm']),
  zero_init_last: z.boolean(),
});

export interface ResNetConfig extends z.output<typeof resNetArgs> {
  layers: number[];
  /** The stages that use basic blocks. The others use bottlenecks. */
  basicStages?: number[];
  attention?: 'se' | 'eca';
  seRatio?: number;
  antiAliasing?: 'avg' | 'blur';
  /** SENet-154 halves a bottleneck's first width and projects shortcuts with 3 x 3 filters. */
  senet?: boolean;
}

export function createNorm(config: ResNetConfig, channels: number, options?: NormOptions): Norm {
  return config.norm_layer === 'groupnorm' ? new GroupNorm(32, channels, options) : new BatchNorm2d(channels, options);
}

export function normAct(config: ResNetConfig, channels: number): Norm {
  return createNorm(config, channels, { activation: config.act_layer ?? 'relu' });
}
