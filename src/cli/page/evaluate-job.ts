import { counted } from '../../common/counted';
import { TabtrainError } from '../../common/errors';
import { checkpointInfo, evaluateModel, measureModel, planEvaluation } from '../../index';
import type { Evaluation, EvaluationPart, MetricValues, PartName, TaskModel } from '../../index';
import { job, tellHost } from './host';
import { openDatasetFor, openSharedModel } from './model-run';
import type { ModelAndData } from './protocol';

export type PartFacts = Omit<EvaluationPart, 'dataset'>;

export interface EvaluationReport {
  classes: string[];
  /** Every part that could be scored. */
  parts: PartFacts[];
  /** The plan's. */
  warnings: string[];
  overlap: string[];
  evaluation: Evaluation;
}

/** Float32 on another device gives a loss this close. */
const SAME_LOSS = 1e-3;

async function plan(
  request: ModelAndData,
): Promise<{ model: TaskModel; hasSplits: boolean } & Awaited<ReturnType<typeof planEvaluation>>> {
  const { dataset: shared, fingerprint } = request;
  const model = await openSharedModel(request.model, shared);
  const dataset = await openDatasetFor(model, shared);
  const planned = await planEvaluation(model, dataset, { edits: shared.options.edits, fingerprint });
  for (const warning of planned.warnings) await tellHost('notice', warning);
  return { model, hasSplits: dataset.splits.val.length + dataset.splits.test.length > 0, ...planned };
}

const partNamed = (parts: readonly EvaluationPart[], ...names: PartName[]): EvaluationPart | undefined =>
  names.flatMap((name) => parts.filter((part) => part.name === name))[0];

export async function evaluate({ split, ...request }: ModelAndData & { split?: PartName }): Promise<EvaluationReport> {
  const { model, parts, warnings, overlap } = await plan(request);
  const part = split ? partNamed(parts, split) : parts[0];
  if (!part) {
    const names = parts.map(({ name }) => name).join(', ');
    throw new TabtrainError('empty-split', `To this model the data has no "${split}" images, only: ${names}.`);
  }
  return {
    classes: model.classes,
    parts: parts.map(({ name, title, note, count }) => ({ name, title, note, count })),
    warnings,
    overlap,
    evaluation: await evaluateModel(model, part, job),
  };
}

/** A model without a record has only a guess at its automatic split. Its stored loss shows whether that is right. */
async function validateByGuess(model: TaskModel, part: EvaluationPart): Promise<MetricValues | undefined> {
  const metrics = await measureModel(model, part, job);
  const stored = checkpointInfo(model).result?.metrics['val/loss'] ?? NaN;
  return Math.abs(metrics['val/loss'] - stored) <= SAME_LOSS * stored ? metrics : undefined;
}

interface MeasureRequest extends ModelAndData {
  stage: 'validate' | 'test';
  /** Whether the user named the dataset, which otherwise is the one that the model was trained on. */
  isNamed: boolean;
}

export async function measure({ stage, isNamed, ...request }: MeasureRequest): Promise<MetricValues> {
  const { model, parts, hasSplits } = await plan(request);
  const [split, word] = stage === 'validate' ? (['val', 'validation'] as const) : (['test', 'test'] as const);
  const own = partNamed(parts, split);
  const isGuess = !hasSplits && partNamed(parts, 'all') !== undefined;
  if (own) {
    const metrics = await (isGuess ? validateByGuess(model, own) : measureModel(model, own, { ...job, stage }));
    if (metrics) return metrics;
  }
  if (hasSplits || (!isNamed && stage === 'test')) {
    throw new TabtrainError('empty-split', `The data has no ${word} images that the model did not train on.`);
  }
  const part = partNamed(parts, 'new', 'all') ?? parts[0];
  const which = parts.length === 1 || part.name === 'all' ? 'all its' : 'its other';
  await tellHost(
    'notice',
    `The data has no ${word} split, so ${which} ${counted(part.count, 'image')} are scored. ${part.note}`,
  );
  return measureModel(model, part, { ...job, stage });
}
