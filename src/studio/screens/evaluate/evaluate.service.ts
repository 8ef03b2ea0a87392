import type { EvaluationPart } from '../../../index';
import { currentPlan } from '../../worker/evaluation';

export interface PlanSummary {
  parts: Pick<EvaluationPart, 'name' | 'title' | 'note' | 'count'>[];
  warnings: string[];
  /** The images that the model has trained on, in data that is not simply its own. */
  overlap: string[];
}

export async function plan(): Promise<PlanSummary> {
  const { parts, warnings, overlap } = await currentPlan();
  return { parts: parts.map(({ name, title, note, count }) => ({ name, title, note, count })), warnings, overlap };
}
