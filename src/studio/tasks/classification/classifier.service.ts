import { explain } from '../../../index';
import type { ClassifierEvaluation, EvaluationPart, Explanation, ImageClassifier, JobOptions } from '../../../index';
import { evaluationOf } from '../../worker/evaluation';
import { inspect, type Inspection } from '../../worker/inspection';
import { currentModel, sampleAt, withDevice } from '../../worker/session';

export function evaluate(part: EvaluationPart['name'], job: JobOptions): Promise<ClassifierEvaluation> {
  return evaluationOf<ClassifierEvaluation>(part, job);
}

export function inspectSample(path: string, job: JobOptions): Promise<Inspection<'classification'>> {
  return inspect(sampleAt(path).file, job) as Promise<Inspection<'classification'>>;
}

export function explainImage(file: Blob, { label, signal }: JobOptions & { label: string }): Promise<Explanation> {
  return withDevice(async () => {
    signal?.throwIfAborted();
    return explain(currentModel() as ImageClassifier, file, { label });
  });
}
