import path from 'node:path';
import { Session } from '../browser/session';
import { givenFile, listDiskFiles, statGiven } from '../files/list-disk-files';
import type { ImagePrediction } from '../page/predict-job';
import { printable } from '../terminal/reporter';

interface PredictOptions {
  model: string;
  json?: boolean;
  threshold?: number;
}

function rowsOf(prediction: ImagePrediction): string[][] {
  const { file } = prediction;
  if (!('boxes' in prediction)) {
    const { label, labels = [label], scores } = prediction;
    return labels.length === 0 ? [[file]] : labels.map((name) => [file, name, scores[name].toFixed(4)]);
  }
  if (prediction.boxes.length === 0) return [[file]];
  return prediction.boxes.map(({ label, score, bbox }) => [
    file,
    label,
    score.toFixed(4),
    ...bbox.map((n) => n.toFixed(1)),
  ]);
}

export async function predict(location: string, { model, json, threshold }: PredictOptions): Promise<void> {
  const checkpoint = givenFile(model, 'The model');
  const base = statGiven(location, 'The path').isDirectory() ? location : path.dirname(location);
  const files = listDiskFiles([location], base);
  const predictions = await Session.run({ accelerator: 'auto' }, (session) =>
    session.call('predict', {
      model: session.share(checkpoint),
      files: files.map((file) => session.share(file)),
      location,
      threshold,
    }),
  );
  const lines = json
    ? predictions.map((prediction) => JSON.stringify(prediction))
    : predictions.flatMap(rowsOf).map((row) => row.map(printable).join('\t'));
  console.log(json ? `[\n${lines.join(',\n')}\n]` : lines.join('\n'));
}
