import { TabtrainError } from '../../../common/errors';
import { cocoResultsJson, ObjectDetector, scoreDetections } from '../../../index';
import type { DetectionScores, DetectorPrediction, JobOptions, Sample, SplitName } from '../../../index';
import { currentDataset, currentModel, withDevice, withModelAndData } from '../../worker/session';

interface Result {
  sample: Sample;
  prediction: DetectorPrediction;
}

export interface DetectorFindings {
  pictures: number;
  scores: DetectionScores;
}

/** One image's truth and predictions. */
export interface Comparison {
  path: string;
  truth: Sample['boxes'];
  prediction: DetectorPrediction;
}

export type ImageOrder = 'weakest' | 'strongest' | 'name';

interface Evaluation extends DetectorFindings {
  /** The model, dataset and split that it is for. */
  subject: unknown[];
  /** Weakest first. */
  results: Result[];
}

let latest: Evaluation | undefined;

/** An image's AP. One without objects has none, and is the weaker the surer its best wrong box is. */
function strengthOf(result: Result): number {
  const { map } = scoreDetections([result]);
  return map >= 0 ? map : 1 - (result.prediction.boxes[0]?.score ?? 0);
}

/** Predicts for a split, unless that was the last thing asked. */
function evaluationOf(split: SplitName, job: JobOptions): Promise<Evaluation> {
  return withDevice(async () => {
    const subject = [currentModel(), currentDataset(), split];
    if (latest?.subject.every((part, index) => part === subject[index])) return latest;
    const predicted = await withModelAndData(({ model, data, trainer }) => {
      if (!(model instanceof ObjectDetector)) throw new TabtrainError('task-mismatch', 'The model is not a detector.');
      return trainer.predict(model, data, { ...job, split });
    });
    const results = predicted
      .map((result) => ({ ...result, strength: strengthOf(result) }))
      .sort((a, b) => a.strength - b.strength);
    return (latest = { subject, results, pictures: results.length, scores: scoreDetections(predicted) });
  });
}

export async function evaluate(split: SplitName, job: JobOptions): Promise<DetectorFindings> {
  const { pictures, scores } = await evaluationOf(split, job);
  return { pictures, scores };
}

export async function comparisons(
  split: SplitName,
  { order, start, count }: { order: ImageOrder; start: number; count: number },
): Promise<Comparison[]> {
  const { results } = await evaluationOf(split, {});
  const ordered = {
    weakest: () => results,
    strongest: () => results.toReversed(),
    name: () => results.toSorted((a, b) => a.sample.file.path.localeCompare(b.sample.file.path)),
  }[order]();
  return ordered
    .slice(start, start + count)
    .map(({ sample, prediction }) => ({ path: sample.file.path, truth: sample.boxes, prediction }));
}

export async function cocoResults(split: SplitName): Promise<Blob> {
  const { results } = await evaluationOf(split, {});
  return new Blob([cocoResultsJson(results)], { type: 'application/json' });
}
