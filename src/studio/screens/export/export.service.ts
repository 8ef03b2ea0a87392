import { messageOf } from '../../../common/errors';
import { exportModel, listExportFormats, verifyExport, zipFiles } from '../../../index';
import type { DataModule, ExportCheck, ExportOptions, SourceFile, SplitName } from '../../../index';
import { currentModel, withDevice, withModelAndData } from '../../worker/session';

const CHECKED_IMAGES = 3;

export interface PackedExport {
  zip: Blob;
  /** The top of the archive. A folder is one entry. */
  contents: { name: string; bytes: number }[];
  /** What the model does and the export does not. */
  warnings: string[];
  /** Absent for a format that only Python runs. `split` is where the images came from, unless they were generated. */
  check?: ExportCheck & { split?: SplitName };
  /** Why the check could not be made. */
  checkFailure?: string;
}

type Request = Omit<ExportOptions, 'data'>;

export { listExportFormats };

/** A few images from all over a split, since a split is often sorted by class. */
function imagesToCheck(data?: DataModule): { images: SourceFile[]; split?: SplitName } {
  const split = (['val', 'test', 'train'] as const).find((name) => data?.samples(name).length);
  const samples = split ? data!.samples(split) : [];
  const step = Math.ceil(samples.length / CHECKED_IMAGES);
  return { split, images: samples.filter((_, index) => index % step === 0).map(({ file }) => file) };
}

async function pack(request: Request, verifiable: boolean, data?: DataModule): Promise<PackedExport> {
  const { signal, onProgress } = request;
  const model = currentModel();
  const exported = await exportModel(model, { ...request, data });
  const sizes = new Map<string, number>();
  for (const { path, data: content } of exported.files) {
    const name = path.replace(/\/[^]*/, '/');
    sizes.set(name, (sizes.get(name) ?? 0) + content.size);
  }
  const packed = {
    zip: await zipFiles(exported.files, { signal, onProgress }),
    warnings: exported.warnings,
    contents: [...sizes].map(([name, bytes]) => ({ name, bytes })),
  };
  if (!verifiable) return packed;
  const { images, split } = imagesToCheck(data);
  try {
    return { ...packed, check: { ...(await verifyExport(model, exported, { images, signal, onProgress })), split } };
  } catch (error) {
    // The files may be sound, as when a large model does not fit the checking runtime's memory.
    signal?.throwIfAborted();
    return { ...packed, checkFailure: messageOf(error) };
  }
}

/** Exports the current model and checks the result. Only a format that needs it insists on the model's dataset. */
export function packExport(request: Request): Promise<PackedExport> {
  const { needsData, runtime } = listExportFormats().find(({ name }) => name === request.format)!;
  return withDevice(async () => {
    let dataFits = false;
    try {
      return await withModelAndData(({ data }) => {
        dataFits = true;
        return pack(request, runtime !== undefined, data);
      });
    } catch (error) {
      if (dataFits || needsData) throw error;
      return pack(request, runtime !== undefined);
    }
  });
}
