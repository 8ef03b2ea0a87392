import path from 'node:path';
import type { ExportFormatName } from '../../index';
import { Session } from '../browser/session';
import { givenFile } from '../files/list-disk-files';
import { datasetOfModel } from '../files/model-dataset';
import { uploadRoute } from '../server/upload-route';
import { reporter } from '../terminal/reporter';

interface ExportOptions {
  model: string;
  format: ExportFormatName;
  out: string;
  half?: boolean;
  data?: string;
}

export async function exportCommand({ model, format, out, half, data }: ExportOptions): Promise<void> {
  const checkpoint = givenFile(model, 'The model');
  const dataset = format === 'pytorch' ? await datasetOfModel(model, data) : undefined;
  const written = await Session.run({ accelerator: 'auto', routes: { out: uploadRoute(out) } }, (session) =>
    session.call('export', {
      model: session.share(checkpoint),
      format,
      halfPrecision: half,
      dataset: dataset && session.shareDataset(dataset),
    }),
  );
  const names = new Set(written.map((file) => file.replace(/\/.*/, '/')));
  reporter.line(`Wrote ${[...names].join(', ')} to ${path.normalize(out)}.`);
}
