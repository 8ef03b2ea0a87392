import type { RemoteFile } from '../../common/data-source';
import {
  checkpointInfo,
  createRun,
  exportModel,
  initDevice,
  inspectDataset,
  listExportFormats,
  loadFromCheckpoint,
  openDataset,
  verifyExport,
  type DatasetOptions,
  type DatasetReport,
  type ExportCheck,
  type ExportFormatName,
  type MetricValues,
  type Run,
  type TaskModel,
} from '../../index';
import { withoutPaths } from '../path-options';
import { fit } from './fit-job';
import { download, job, reportProgress, upload } from './host';
import { predict } from './predict-job';
import type { DataCounts, SharedDataset } from './protocol';

type Dataset = SharedDataset<DatasetOptions>;

interface ExportRequest {
  model: RemoteFile;
  format: ExportFormatName;
  halfPrecision?: boolean;
  includeImages?: boolean;
  dataset?: Dataset;
}

/** A model's run, with its way of reading and splitting applied to the given files. */
function runOf(model: TaskModel, { files, options }: Dataset): Run {
  const { config } = checkpointInfo(model);
  const data = { ...withoutPaths(config.data), ...options };
  return createRun({ ...config, data } as typeof config, {
    source: files,
    callbacks: [{ onProgress: reportProgress }],
  });
}

async function inspect({ files, options }: Dataset): Promise<DatasetReport> {
  return inspectDataset(await openDataset(files, { ...options, ...job }));
}

async function count({ files, options }: Dataset): Promise<DataCounts> {
  const { data } = createRun({ task: 'detection', data: options }, { source: files });
  await data.setup(job);
  return { trainImages: data.samples('train').length, classCount: data.classes.length };
}

async function evaluate(request: {
  model: RemoteFile;
  dataset: Dataset;
  stage: 'validate' | 'test';
}): Promise<MetricValues> {
  const model = await loadFromCheckpoint(await download(request.model));
  const { trainer, data } = runOf(model, request.dataset);
  return trainer[request.stage](model, data, { signal: job.signal });
}

async function exportFiles({
  model: file,
  dataset,
  ...options
}: ExportRequest): Promise<{ paths: string[]; check?: ExportCheck }> {
  const model = await loadFromCheckpoint(await download(file));
  const exported = await exportModel(model, { ...options, data: dataset && runOf(model, dataset).data, ...job });
  for (const { path, data } of exported.files) await upload(`out/${path}`, data);
  const isVerifiable = listExportFormats().some(({ name, runtime }) => name === options.format && runtime);
  const check = isVerifiable ? await verifyExport(model, exported, job) : undefined;
  return { paths: exported.files.map(({ path }) => path), check };
}

/** What the command line can ask of its page. */
export const jobs = { device: initDevice, inspect, count, fit, evaluate, predict, export: exportFiles };

export type Jobs = typeof jobs;
