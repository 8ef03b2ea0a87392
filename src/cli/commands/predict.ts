import path from 'node:path';
import { Session, type DeviceFlags } from '../browser/session';
import { listDiskFiles, statGiven } from '../files/list-disk-files';
import { locateModel, type ModelFlags } from '../files/locate-model';
import { outputOf } from '../tasks/table';
import { printable } from '../terminal/reporter';

interface PredictFlags extends ModelFlags, DeviceFlags {
  json?: boolean;
  csv?: boolean;
  threshold?: number;
}

export async function predict(location: string, flags: PredictFlags): Promise<void> {
  const { json, csv, threshold, kernels } = flags;
  const model = locateModel(flags);
  const base = statGiven(location, 'The path').isDirectory() ? location : path.dirname(location);
  const files = listDiskFiles([location], base);
  const answer = await Session.run({ accelerator: 'auto', kernels }, (session) =>
    session.call('predict', {
      model: session.shareModel(model),
      files: files.map((file) => session.share(file)),
      location,
      threshold,
      csv,
    }),
  );
  if ('csv' in answer) return void process.stdout.write(answer.csv);
  const lines = answer.results.flatMap(({ path: file, prediction }) => {
    if (!prediction) return [];
    const output = outputOf(prediction);
    if (json) return JSON.stringify({ file, ...output.predictionJson(prediction, answer) });
    const rows = output.predictionRows(prediction);
    return (rows.length > 0 ? rows : [[]]).map((row) => [file, ...row].map(printable).join('\t'));
  });
  console.log(json ? `[\n${lines.join(',\n')}\n]` : lines.join('\n'));
}
