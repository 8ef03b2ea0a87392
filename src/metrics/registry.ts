import { TabtrainError } from '../common/errors';
import { nearestNames } from '../common/nearest';
import { camelCase } from '../common/spelling';
import * as counts from './classification/count-metrics';
import type { ClassificationMetricOptions } from './classification/options';
import { AUROC, AveragePrecision } from './classification/ranking-metrics';
import { MeanAveragePrecision } from './detection/mean-average-precision';
import type { Metric, MetricClass, MetricContext } from './metric';

interface Entry {
  metricClass: MetricClass;
  /** The parameters that it takes. */
  params: string[];
}

const COMMON = ['task', 'numClasses', 'numLabels', 'threshold', 'ignoreIndex', 'zeroDivision', 'fromLogits'];
const AVERAGED = [...COMMON, 'average'];

const METRICS: Record<string, Entry> = {
  Accuracy: { metricClass: counts.Accuracy, params: [...AVERAGED, 'topK'] },
  Precision: { metricClass: counts.Precision, params: AVERAGED },
  Recall: { metricClass: counts.Recall, params: AVERAGED },
  F1Score: { metricClass: counts.F1Score, params: AVERAGED },
  FBetaScore: { metricClass: counts.F1Score, params: [...AVERAGED, 'beta'] },
  Specificity: { metricClass: counts.Specificity, params: AVERAGED },
  HammingDistance: { metricClass: counts.HammingDistance, params: AVERAGED },
  AUROC: { metricClass: AUROC, params: AVERAGED },
  AveragePrecision: { metricClass: AveragePrecision, params: AVERAGED },
  ExactMatch: { metricClass: counts.ExactMatch, params: COMMON },
  CohenKappa: { metricClass: counts.CohenKappa, params: COMMON },
  MatthewsCorrCoef: { metricClass: counts.MatthewsCorrCoef, params: COMMON },
  ConfusionMatrix: { metricClass: counts.ConfusionMatrix, params: [...COMMON, 'normalize'] },
  MeanAveragePrecision: { metricClass: MeanAveragePrecision, params: ['boxFormat', 'iouType', 'numClasses'] },
};

/** torchmetrics parameters that choose how it computes, or ask for what is always given here. */
const WITHOUT_EFFECT = [
  'validateArgs',
  'syncOnCompute',
  'distSyncOnStep',
  'computeOnCpu',
  'thresholds',
  'classMetrics',
  'extendedSummary',
  'backend',
];

/** The names that `metricClass` accepts. Each classification metric also takes the prefixes Binary, Multiclass and Multilabel. */
export function listMetrics(): string[] {
  return Object.keys(METRICS);
}

/** Finds a built-in metric and its options from torchmetrics' class name and parameters, in either spelling. */
export function resolveMetric(className: string, params: object): { metricClass: MetricClass; options: object } {
  const [, prefix, name] = /^(?:torchmetrics\.(?:\w+\.)*)?(Binary|Multiclass|Multilabel)?(.*)$/s.exec(className)!;
  if (!Object.hasOwn(METRICS, name)) {
    const advice = name.includes('.')
      ? 'A Python class cannot run here: pass a JavaScript class as metricClass.'
      : `Did you mean ${nearestNames(name, listMetrics(), 1)}? The metrics are ${listMetrics().join(', ')}.`;
    throw new TabtrainError('invalid-config', `There is no metric class "${className}". ${advice}`);
  }
  const entry = METRICS[name];
  // torchmetrics' task-specific classes average by macro, and its general ones by micro.
  const options: Record<string, unknown> = prefix ? { task: prefix.toLowerCase(), average: 'macro' } : {};
  for (const [key, value] of Object.entries(params)) {
    const option = camelCase(key);
    if (entry.params.includes(option)) options[option] = value;
    else if (!WITHOUT_EFFECT.includes(option) && !(option === 'topK' && value === 1)) {
      throw new TabtrainError(
        'invalid-config',
        `${className} has no parameter "${key}". Did you mean ${nearestNames(option, entry.params, 1)}? It takes ${entry.params.join(', ')}.`,
      );
    }
  }
  return { metricClass: entry.metricClass, options };
}

/** Builds a metric for a task's predictions. */
export function createMetric(source: string | MetricClass, params: object, context: MetricContext): Metric {
  const { metricClass, options } =
    typeof source === 'string' ? resolveMetric(source, params) : { metricClass: source, options: params };
  const task: ClassificationMetricOptions['task'] = context.multiLabel ? 'multilabel' : 'multiclass';
  return new metricClass({ ...context, task, ...options } as never) as Metric;
}
