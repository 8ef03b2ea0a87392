import type { JobOptions } from '../../common/progress';
import type { Dataset } from '../../data/dataset';
import type { DataModule } from '../../data/modules/data-module';
import type { TaskModel } from '../../tasks/registry';
import type { TaskModule } from '../../tasks/task-module';
import { AutoTrainer } from '../../training/auto-trainer';
import type { MetricValues } from '../../training/events';
import { workflowsOf, type TaskEvaluation } from '../tasks/table';
import { dataModuleFor } from './model-data';
import type { EvaluationPart, PartName } from './plan-evaluation';

/** What every task's evaluation has. */
export interface EvaluationFacts {
  part: PartName;
  /** How many were scored. */
  images: number;
}

/** Plain data. Its `task` tells which kind it is. */
export type Evaluation<Task extends TaskModel['task'] = TaskModel['task']> = EvaluationFacts &
  Extract<TaskEvaluation, { task: Task }>;
export type ClassifierEvaluation = Evaluation<'classification'>;
export type DetectorEvaluation = Evaluation<'detection'>;

async function withData<Result>(
  model: TaskModel,
  dataset: Dataset,
  work: (data: DataModule) => Promise<Result>,
): Promise<Result> {
  const data = dataModuleFor(model, dataset);
  return work(data).finally(() => data.dispose());
}

/** Scores a model on a part of `planEvaluation`'s plan: overall, for each class and for each image, and in words. */
export function evaluateModel<Model extends TaskModel>(
  model: Model,
  { name, dataset }: EvaluationPart,
  job: JobOptions = {},
): Promise<Evaluation<Model['task']>> {
  return withData(model, dataset, async (data) => {
    const results = await new AutoTrainer().predict(model as TaskModule, data, job);
    const evaluation = workflowsOf(model).evaluate(model, results);
    const warnings = [...evaluation.warnings, ...data.problems.map(({ message }) => `Skipped: ${message}`)];
    return { ...evaluation, part: name, images: results.length, warnings } as Evaluation<Model['task']>;
  });
}

/** The model's loss and its own metrics on a part, named as `trainer.validate` or `trainer.test` names them. */
export function measureModel(
  model: TaskModel,
  { dataset }: EvaluationPart,
  { stage = 'validate', ...job }: JobOptions & { stage?: 'validate' | 'test' } = {},
): Promise<MetricValues> {
  const splits = { ...dataset.splits, test: dataset.splits.val };
  return withData(model, { ...dataset, splits }, (data) => new AutoTrainer()[stage](model, data, job));
}
