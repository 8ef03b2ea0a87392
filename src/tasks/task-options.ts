import type { z } from 'zod';
import { parsePorted, type PortedOptions } from '../common/parse-ported';
import { MetricConfig, MetricManager, type MetricOptions } from '../metrics';
import { translateModel, type OTHER_MODEL_KEYS } from './ported-options';
import type { TaskConfig } from './task-schema';

/** The options of a task that a config file cannot hold. */
export interface TaskExtras {
  /** A local weights file for the backbone, instead of a download. */
  weights?: Blob;
  metrics?: readonly MetricOptions[] | MetricManager;
}

/** A task's checked options: its config, which is plain data, and the rest. */
export interface SplitOptions<Config> {
  config: Config;
  extras: { weights?: Blob; metrics?: readonly MetricConfig[] };
  /** Which of the options have no effect. */
  notices?: string[];
}

/** A task's constructor options: what its schema holds, and what only code can give. */
export type TaskOptions<Schema extends z.ZodType> = Omit<z.input<Schema>, keyof TaskExtras> &
  TaskExtras &
  PortedOptions<typeof OTHER_MODEL_KEYS>;

export function metricConfigsOf(metrics: TaskExtras['metrics']): readonly MetricConfig[] | undefined {
  return metrics instanceof MetricManager ? metrics.configs : metrics?.map((options) => new MetricConfig(options));
}

/** Checks a task's options for `TaskModule`'s constructor. `owner` names the task in errors. */
export function splitTaskOptions<Schema extends z.ZodType<TaskConfig>>(
  schema: Schema,
  { weights, metrics, ...rest }: TaskExtras,
  owner: string,
): SplitOptions<z.output<Schema>> {
  const configs = metricConfigsOf(metrics);
  const builtIn = configs?.filter(({ metricClass }) => typeof metricClass === 'string').map((item) => ({ ...item }));
  const weightsFile = weights && (weights instanceof File ? weights.name : 'weights');
  const options = { ...(weightsFile && { weightsFile }), ...rest, ...(builtIn && { metrics: builtIn }) };
  return { ...parsePorted(schema, options, owner, translateModel), extras: { weights, metrics: configs } };
}
