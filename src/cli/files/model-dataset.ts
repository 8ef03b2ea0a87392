import { existsSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import type { DatasetOptions } from '../../index';
import { loadConfig } from './load-config';
import { locateDataset, type DiskDataset } from './locate-dataset';
import { CONFIG_FILE } from './run-folder';

/** The dataset at `data`, or else the one that `tabtrain fit` noted beside the checkpoint. */
export async function datasetOfModel(model: string, data: string | undefined): Promise<DiskDataset<DatasetOptions>> {
  if (data !== undefined) return locateDataset({ dataDir: path.resolve(data) });
  const folder = path.dirname(path.resolve(model));
  const config = path.join(folder, CONFIG_FILE);
  if (existsSync(config)) return locateDataset((await loadConfig(config)).data, folder);
  throw new TabtrainError('no-data', `No ${CONFIG_FILE} beside ${model} says where its dataset is: give --data PATH.`);
}
