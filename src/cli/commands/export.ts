import path from 'node:path';
import { messageOf } from '../../common/errors';
import { listExportFormats, type DatasetOptions, type ExportFormatName } from '../../index';
import { Session, type DeviceFlags } from '../browser/session';
import type { DiskDataset } from '../files/locate-dataset';
import { locateModel, type ModelFlags } from '../files/locate-model';
import { datasetOfModel, fingerprintOfRun, runFolderOf, type DataFlags } from '../files/model-dataset';
import { uploadRoute } from '../server/upload-route';
import { reporter } from '../terminal/reporter';

interface ExportFlags extends ModelFlags, DataFlags, DeviceFlags {
  format: ExportFormatName;
  out: string;
  halfPrecision?: boolean;
  images: boolean;
}

/** The dataset of the model's run, if it is still there. */
async function datasetForCheck(flags: ExportFlags): Promise<DiskDataset<DatasetOptions> | undefined> {
  if (!runFolderOf(flags.model)) return undefined;
  return datasetOfModel(flags.model, flags).catch((error) => {
    reporter.notice(`The check cannot use the model's dataset. ${messageOf(error)}`);
    return undefined;
  });
}

export async function exportCommand(flags: ExportFlags): Promise<void> {
  const { format, out, halfPrecision, kernels } = flags;
  const model = locateModel(flags);
  const { needsData, runtime } = listExportFormats().find(({ name }) => name === format)!;
  const isDataOptional = !needsData && flags.data === undefined;
  const dataset = await (isDataOptional ? runtime && datasetForCheck(flags) : datasetOfModel(flags.model, flags));
  const options = { accelerator: 'auto', kernels, routes: { out: uploadRoute(out) } } as const;
  const { paths, check, checkFailure } = await Session.run(options, (session) =>
    session.call('export', {
      model: session.shareModel(model),
      dataset: dataset ? session.shareDataset(dataset) : undefined,
      fingerprint: fingerprintOfRun(flags.model),
      isDataOptional,
      format,
      halfPrecision,
      includeImages: flags.images,
    }),
  );
  const names = new Set(paths.map((file) => file.replace(/\/.*/, '/')));
  reporter.line(`Wrote ${[...names].join(', ')} to ${path.normalize(out)}.`);
  if (checkFailure) throw new Error(`The files were written, but could not be checked. ${checkFailure}`);
  if (check?.passed) reporter.line(check.summary);
  else if (check) reporter.notice(check.summary);
}
