import { messageOf } from '../../common/errors';
import { exportAndVerify, type Dataset, type ExportFormatName, type TaskModel, type VerifiedExport } from '../../index';
import { job, tellHost, upload } from './host';
import { openDatasetFor, openSharedModel } from './model-run';
import type { ModelAndData } from './protocol';

interface ExportRequest extends Partial<ModelAndData> {
  model: ModelAndData['model'];
  format: ExportFormatName;
  halfPrecision?: boolean;
  includeImages?: boolean;
  /** Whether the export can do without the dataset, should that not open. */
  isDataOptional: boolean;
}

type ExportAnswer = Pick<VerifiedExport, 'check' | 'checkFailure'> & { paths: string[] };

async function datasetFor(model: TaskModel, { dataset, isDataOptional }: ExportRequest): Promise<Dataset | undefined> {
  try {
    return dataset && (await openDatasetFor(model, dataset));
  } catch (error) {
    if (!isDataOptional || job.signal.aborted) throw error;
    await tellHost('notice', `The check cannot use the model's dataset. ${messageOf(error)}`);
    return undefined;
  }
}

export async function exportFiles(request: ExportRequest): Promise<ExportAnswer> {
  const { format, halfPrecision, includeImages, fingerprint } = request;
  const model = await openSharedModel(request.model, request.dataset);
  const data = { dataset: await datasetFor(model, request), edits: request.dataset?.options.edits, fingerprint };
  const { files, warnings, check, checkFailure } = await exportAndVerify(model, {
    format,
    halfPrecision,
    includeImages,
    ...data,
    ...job,
  });
  for (const warning of warnings) await tellHost('notice', warning);
  for (const file of files) await upload(`out/${file.path}`, file.data);
  return { paths: files.map(({ path }) => path), check, checkFailure };
}
