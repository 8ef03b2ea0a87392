import { createRun, initDevice, inspectDataset, openDataset } from '../../index';
import type { DatasetCounts, DatasetOptions, DatasetReport, DeviceInfo, DeviceOptions, DeviceStore } from '../../index';
import { evaluate, measure } from './evaluate-job';
import { exportFiles } from './export-job';
import { fit } from './fit-job';
import { job, tellHost } from './host';
import { predict } from './predict-job';
import type { SharedDataset } from './protocol';

type Dataset = SharedDataset<DatasetOptions>;

const store: DeviceStore = {
  get: (key) => tellHost('readDeviceResult', key),
  set: (key, text) => tellHost('writeDeviceResult', key, text),
};

function device(options: Pick<DeviceOptions, 'accelerator' | 'kernels'>): Promise<DeviceInfo> {
  return initDevice({ ...options, store });
}

async function inspect({ files, options }: Dataset): Promise<DatasetReport> {
  return inspectDataset(await openDataset(files, { ...options, ...job }));
}

async function count({ files, options }: Dataset): Promise<DatasetCounts> {
  const { data } = createRun({ task: 'detection', data: options }, { source: files });
  await data.setup(job);
  return { trainImages: data.samples('train').length, classCount: data.classes.length };
}

/** What the command line can ask of its page. */
export const jobs = { device, inspect, count, fit, evaluate, measure, predict, export: exportFiles };

export type Jobs = typeof jobs;
