import { TabtrainError } from '../common/errors';
import { ClassificationMetric } from './classification/classification-metric';
import { ScoreReader, type Values } from './classification/score-reader';
import { STAGES, type Metric, type MetricContext, type Stage } from './metric';
import { MetricConfig, type MetricOptions } from './metric-config';
import { createMetric } from './registry';

/** A stage's results, under keys such as `val/accuracy`. */
export interface MetricResults {
  scalars: Record<string, number>;
  /** The results that are not single numbers, such as a confusion matrix, as plain data. */
  details: Record<string, unknown>;
}

interface StageMetrics {
  metrics: Map<string, Metric>;
  /** The built-in classification metrics of a stage share one read of its scores. */
  reader?: ScoreReader;
  hasBatches?: boolean;
}

/**
 * Keeps a separate instance of each metric for each of its stages.
 *
 * @example
 * const metrics = new MetricManager({ configs: [{ name: 'accuracy', metricClass: 'Accuracy' }], numClasses: 3 });
 * metrics.update('val', logits, labels);
 * (await metrics.compute('val')).scalars['val/accuracy'];
 */
export class MetricManager {
  readonly configs: readonly MetricConfig[];
  private readonly stages: Record<Stage, StageMetrics>;

  constructor(options: MetricContext & { configs: readonly MetricOptions[] });
  constructor(configs: readonly MetricOptions[], context: MetricContext | number);
  constructor(
    first: readonly MetricOptions[] | (MetricContext & { configs: readonly MetricOptions[] }),
    second?: MetricContext | number,
  ) {
    const rest = typeof second === 'number' ? { numClasses: second } : second!;
    const { configs, ...context } = 'configs' in first ? first : { configs: first, ...rest };
    this.configs = configs.map((options) => new MetricConfig(options));
    const [train, val, test] = STAGES.map((stage) => buildStage(stage, this.configs, context));
    this.stages = { train, val, test };
  }

  /** The keys of the numbers that `compute` gives for a stage. */
  names(stage: Stage): string[] {
    return [...this.stages[stage].metrics].flatMap(([name, { outputNames = [name] }]) =>
      outputNames.map((output) => `${stage}/${output}`),
    );
  }

  /** Which way the number under a key of `names` improves, if its metric says. */
  higherIsBetter(key: string): boolean | undefined {
    for (const stage of STAGES) {
      for (const [name, { outputNames = [name], higherIsBetter }] of this.stages[stage].metrics)
        if (outputNames.some((output) => `${stage}/${output}` === key)) return higherIsBetter;
    }
    return undefined;
  }

  /** Whether a stage has had a batch since its last reset. Until then its results mean nothing. */
  hasBatches(stage: Stage): boolean {
    return this.stages[stage].hasBatches ?? false;
  }

  /** Adds a batch to the stage's metrics without waiting for the GPU. The caller still owns the tensors. */
  update(stage: Stage, predictions: unknown, targets: unknown): void {
    const { metrics, reader } = this.stages[stage];
    this.stages[stage].hasBatches = true;
    reader?.push(predictions as Values, targets as Values);
    for (const metric of metrics.values()) {
      if (!(metric instanceof ClassificationMetric)) metric.update(predictions, targets);
    }
  }

  /** The results so far. Accumulation goes on until `reset`. */
  async compute(stage: Stage): Promise<MetricResults> {
    const { metrics, reader } = this.stages[stage];
    await reader?.flush();
    const results: MetricResults = { scalars: {}, details: {} };
    for (const [name, metric] of metrics) {
      const value = await metric.compute();
      if (typeof value !== 'number') results.details[`${stage}/${name}`] = value;
      const isRecord = typeof value === 'object' && !(Symbol.iterator in value);
      for (const [key, entry] of Object.entries(isRecord ? value : { [name]: value })) {
        if (typeof entry === 'number') results.scalars[`${stage}/${key}`] = entry;
      }
    }
    return results;
  }

  /** Starts one stage, or all, afresh, and frees the tensors that it holds. */
  reset(stage?: Stage): void {
    for (const held of stage ? [this.stages[stage]] : Object.values(this.stages)) {
      held.hasBatches = false;
      held.reader?.discard();
      for (const metric of held.metrics.values()) metric.reset();
    }
  }

  /** What a stage has accumulated, as JSON data. */
  async saveState(stage: Stage): Promise<Record<string, unknown>> {
    const { metrics, reader } = this.stages[stage];
    if (!this.hasBatches(stage)) return {};
    await reader?.flush();
    const entries = [...metrics].map(async ([name, metric]) => [name, await metric.saveState?.()] as const);
    return Object.fromEntries(await Promise.all(entries));
  }

  loadState(stage: Stage, state: Record<string, unknown>): void {
    this.reset(stage);
    this.stages[stage].hasBatches = Object.keys(state).length > 0;
    for (const [name, metric] of this.stages[stage].metrics) {
      if (Object.hasOwn(state, name) && state[name] !== undefined) metric.loadState?.(state[name]);
    }
  }
}

function buildStage(stage: Stage, configs: readonly MetricConfig[], context: MetricContext): StageMetrics {
  const metrics = new Map<string, Metric>();
  for (const { name, metricClass, params, stages } of configs) {
    if (!stages.includes(stage)) continue;
    if (metrics.has(name) || name === 'loss') {
      throw new TabtrainError('invalid-config', `The name "${stage}/${name}" is taken. Give each metric its own name.`);
    }
    metrics.set(name, createMetric(metricClass, params, context));
  }
  const sharing = [...metrics.values()].filter((metric) => metric instanceof ClassificationMetric);
  if (sharing.length === 0) return { metrics };
  return { metrics, reader: new ScoreReader((batch) => sharing.forEach((metric) => metric.addBatch(batch))) };
}
