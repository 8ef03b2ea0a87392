import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import { DATASET_OPTION_NAMES, type DatasetOptions } from '../../index';
import { isOverridden, loadConfig, loadOverrides } from './load-config';
import { locateDataset, type DiskDataset } from './locate-dataset';
import { isHubName } from './locate-model';
import { CONFIG_FILE } from './run-folder';

/** The output folder of `tabtrain fit` that a model is, or lies in. */
export function runFolderOf(model: string): string | undefined {
  if (isHubName(model)) return undefined;
  const folder = path.resolve(statSync(model).isDirectory() ? model : path.dirname(model));
  return existsSync(path.join(folder, CONFIG_FILE)) ? folder : undefined;
}

/** That of the data of the run that saved this model, if the run lies beside it. */
export function fingerprintOfRun(model: string): string | undefined {
  const folder = runFolderOf(model);
  if (!folder || (path.resolve(model) !== folder && !/^(best|last)\.safetensors$/.test(path.basename(model)))) return;
  try {
    return JSON.parse(readFileSync(path.join(folder, '.run/run.json'), 'utf8')).record.data.fingerprint;
  } catch {
    // The model is whole without its run.
    return undefined;
  }
}

export interface DataFlags {
  data?: string;
  overrides: Record<string, string>;
}

/** How images are split and prepared is the model's own affair. */
function checkOverrides(overrides: Record<string, string>): void {
  const other = Object.keys(overrides).find(
    (key) => !DATASET_OPTION_NAMES.some((name) => isOverridden(name, { [key]: '' })),
  );
  if (other) throw new TabtrainError('usage', `--${other} does not say how to read a dataset, so only fit takes it.`);
}

/** The dataset at `data`, or else the one that `tabtrain fit` noted beside the model. */
export async function datasetOfModel(
  model: string,
  { data, overrides }: DataFlags,
): Promise<DiskDataset<DatasetOptions>> {
  checkOverrides(overrides);
  if (data !== undefined)
    return locateDataset({ ...(await loadOverrides(overrides)).data, dataDir: path.resolve(data) });
  const folder = runFolderOf(model);
  if (folder) return locateDataset((await loadConfig(path.join(folder, CONFIG_FILE), { overrides })).data, folder);
  throw new TabtrainError('no-data', `No ${CONFIG_FILE} beside ${model} says where its dataset is: give --data PATH.`);
}
