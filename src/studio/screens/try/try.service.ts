import type { LocalFile } from '../../../common/data-source';
import { currentModel } from '../../worker/session';

export async function predictScores({ file }: LocalFile): Promise<{ label: string; score: number }[]> {
  const prediction = await currentModel().predict(file);
  if ('boxes' in prediction) return prediction.boxes;
  return Object.entries(prediction.scores)
    .map(([label, score]) => ({ label, score }))
    .sort((a, b) => b.score - a.score);
}
