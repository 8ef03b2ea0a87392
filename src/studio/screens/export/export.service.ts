import { exportAndVerify, zipFiles } from '../../../index';
import type { ExportOptions } from '../../../index';
import { currentModel, datasetIfOpen, runFingerprint, withDevice } from '../../worker/session';

type Verified = Awaited<ReturnType<typeof exportAndVerify>>;

export interface PackedExport extends Pick<Verified, 'warnings' | 'check' | 'checkFailure'> {
  zip: Blob;
  /** The top of the archive. A folder is one entry. */
  contents: { name: string; bytes: number }[];
}

export { listExportFormats } from '../../../index';

/** Exports the current model, checks the result on images of the open dataset, and zips it. */
export function packExport(request: Omit<ExportOptions, 'data'>): Promise<PackedExport> {
  return withDevice(async () => {
    const options = { ...request, dataset: datasetIfOpen(), fingerprint: runFingerprint() };
    const { files, warnings, check, checkFailure } = await exportAndVerify(currentModel(), options);
    const sizes = new Map<string, number>();
    for (const { path, data } of files) {
      const name = path.replace(/\/[^]*/, '/');
      sizes.set(name, (sizes.get(name) ?? 0) + data.size);
    }
    const contents = [...sizes].map(([name, bytes]) => ({ name, bytes }));
    return { zip: await zipFiles(files, request), contents, warnings, check, checkFailure };
  });
}
