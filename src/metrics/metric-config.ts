import { z } from 'zod';
import { parseOptions } from '../common/parse-options';
import { STAGES, type MetricClass, type Stage } from './metric';
import { resolveMetric } from './registry';

/** A metric as a run's config stores it. */
export const metricConfigSchema = z.strictObject({
  name: z.string().min(1),
  metricClass: z.string().min(1),
  backend: z.string().optional(),
  params: z.record(z.string(), z.unknown()).optional(),
  stages: z.array(z.enum(STAGES)).min(1).optional(),
  progBar: z.boolean().optional(),
});

const withCustomClass = metricConfigSchema.extend({
  logOnStep: z.boolean().optional(),
  logOnEpoch: z.boolean().optional(),
  metricClass: z.union([z.string().min(1), z.custom<MetricClass>((value) => typeof value === 'function')]),
});

export interface MetricOptions {
  /** It is logged as `<stage>/<name>`. */
  name: string;
  /** A torchmetrics class name, or a class that implements `Metric`. */
  metricClass: string | MetricClass;
  /** Accepted for AutoTimm's sake. `metricClass` alone decides. */
  backend?: string;
  /** The class's parameters, in camelCase or snake_case. */
  params?: Record<string, unknown>;
  /** Default: val and test. */
  stages?: readonly Stage[];
  /** Accepted for AutoTimm's sake. Every metric is shown, and logged both while it runs and at an epoch's end. */
  progBar?: boolean;
  logOnStep?: boolean;
  logOnEpoch?: boolean;
}

/**
 * A checked description of one metric. Wherever one is expected, its plain options do as well.
 *
 * @example
 * new MetricConfig({ name: 'f1', metricClass: 'F1Score', params: { average: 'macro' }, stages: ['val'] });
 */
export class MetricConfig implements MetricOptions {
  readonly name: string;
  readonly metricClass: string | MetricClass;
  readonly params: Record<string, unknown>;
  readonly stages: Stage[];
  readonly progBar: boolean;

  constructor(options: MetricOptions) {
    const {
      name,
      metricClass,
      params = {},
      stages,
      progBar = false,
    } = parseOptions(withCustomClass, { ...options }, 'MetricConfig');
    if (typeof metricClass === 'string') resolveMetric(metricClass, params);
    this.name = name;
    this.metricClass = metricClass;
    this.params = params;
    this.stages = [...new Set<Stage>(stages ?? ['val', 'test'])];
    this.progBar = progBar;
  }
}
