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
  halfPrecision?: boolean;
  images: boolean;
  data?: string;
}

export async function exportCommand({ model, format, out, halfPrecision, images, data }: ExportOptions): Promise<void> {
  const checkpoint = givenFile(model, 'The model');
  const dataset = format === 'pytorch' ? await datasetOfModel(model, data) : undefined;
  const { paths, check } = await Session.run({ accelerator: 'auto', routes: { out: uploadRoute(out) } }, (session) =>
    session.call('export', {
      model: session.share(checkpoint),
      format,
      halfPrecision,
      includeImages: images,
      dataset: dataset && session.shareDataset(dataset),
    }),
  );
  const names = new Set(paths.map((file) => file.replace(/\/.*/, '/')));
  reporter.line(`Wrote ${[...names].join(', ')} to ${path.normalize(out)}.`);
  if (!check) return;
  const outcome = `In ${check.runtime}, the outputs differ from Tabtrain's by ${check.largestDifference?.toExponential(1) ?? 'more than any share'} of the largest`;
  if (check.passed) reporter.line(`${outcome}.`);
  else
    reporter.notice(
      `${outcome}, where ${check.tolerance} was expected: try the export on your images before using it.`,
    );
}
