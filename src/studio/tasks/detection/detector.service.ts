// A detector's boxes stay in the worker, and the page asks for the few images that it shows.
import type { DetectedBox, DetectorEvaluation, EvaluationPart, JobOptions, ObjectDetector } from '../../../index';
import { evaluationOf } from '../../worker/evaluation';
import { currentModel, sampleAt, withDevice } from '../../worker/session';

type PartName = EvaluationPart['name'];

/** One image's truth and predictions. */
export type Comparison = DetectorEvaluation['comparisons'][number];

const ORDERS = {
  weakest: (weakestFirst) => weakestFirst,
  strongest: (weakestFirst) => weakestFirst.toReversed(),
  name: (weakestFirst) => weakestFirst.toSorted((a, b) => a.path.localeCompare(b.path)),
} satisfies Record<string, (weakestFirst: readonly Comparison[]) => readonly Comparison[]>;

export type ImageOrder = keyof typeof ORDERS;

export async function evaluate(
  part: PartName,
  job: JobOptions,
): Promise<Pick<DetectorEvaluation, 'images' | 'scores' | 'meaning' | 'warnings'>> {
  const { images, scores, meaning, warnings } = await evaluationOf<DetectorEvaluation>(part, job);
  return { images, scores, meaning, warnings };
}

export async function comparisons(
  part: PartName,
  { order, start, count }: { order: ImageOrder; start: number; count: number },
): Promise<Comparison[]> {
  return ORDERS[order]((await evaluationOf<DetectorEvaluation>(part)).comparisons).slice(start, start + count);
}

export function propose(path: string, { signal }: JobOptions): Promise<DetectedBox[]> {
  return withDevice(async () => {
    const [{ boxes }] = await (currentModel() as ObjectDetector).predict([sampleAt(path).file], { signal });
    return boxes;
  });
}

export async function cocoResults(part: PartName): Promise<Blob> {
  return new Blob([(await evaluationOf<DetectorEvaluation>(part)).cocoResults], { type: 'application/json' });
}
