// Keeps the current model's results on the open dataset, so that coming back to Evaluate costs nothing.
import { evaluateModel, planEvaluation } from '../../index';
import type { Dataset, Evaluation, EvaluationPart, EvaluationPlan, JobOptions } from '../../index';
import { currentModel, runFingerprint, uneditedDataset, withDevice } from './session';

interface Results {
  dataset: Dataset;
  plan: EvaluationPlan;
  parts: Partial<Record<EvaluationPart['name'], Evaluation>>;
}

const known = new WeakMap<object, Results>();

async function results(): Promise<Results> {
  const [model, dataset] = [currentModel(), uneditedDataset()];
  if (known.get(model)?.dataset !== dataset) {
    const plan = await planEvaluation(model, dataset, { fingerprint: runFingerprint() });
    known.set(model, { dataset, plan, parts: {} });
  }
  return known.get(model)!;
}

/** What the open dataset's images are to the current model. */
export async function currentPlan(): Promise<EvaluationPlan> {
  return (await results()).plan;
}

/** `Result` is that of the current model's task. */
export function evaluationOf<Result extends Evaluation>(
  name: EvaluationPart['name'],
  job: JobOptions = {},
): Promise<Result> {
  return withDevice(async () => {
    const { plan, parts } = await results();
    const part = plan.parts.find((candidate) => candidate.name === name)!;
    return (parts[name] ??= await evaluateModel(currentModel(), part, job)) as Result;
  });
}
