import type { z } from 'zod';
import { parseOptions } from '../common/parse-options';
import { MetricConfig, MetricManager } from '../metrics';
import type { TaskExtras } from './task-module';
import type { TaskConfig } from './task-schema';

/** A task's constructor options: what its schema holds, and what only code can give. */
export type TaskOptions<Schema extends z.ZodType> = Omit<z.input<Schema>, keyof TaskExtras> & TaskExtras;

/** Checks a task's options and separates its config, which is plain data, from the rest. */
export function splitTaskOptions<Schema extends z.ZodType<TaskConfig>>(
  schema: Schema,
  { weights, metrics, ...rest }: TaskExtras,
  owner: string,
): { config: z.output<Schema>; extras: TaskExtras } {
  const configs = metrics instanceof MetricManager ? metrics.configs : metrics?.map((item) => new MetricConfig(item));
  const builtIn = configs?.filter(({ metricClass }) => typeof metricClass === 'string').map((item) => ({ ...item }));
  const weightsFile = weights && (weights instanceof File ? weights.name : 'weights');
  const options = { ...(weightsFile && { weightsFile }), ...rest, ...(builtIn && { metrics: builtIn }) };
  return { config: parseOptions(schema, options, owner), extras: { weights, metrics: configs } };
}
