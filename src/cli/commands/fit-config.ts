import { existsSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import { suggestPreset, type DatasetCounts, type PresetName } from '../../index';
import { Session, type DeviceFlags } from '../browser/session';
import { isOverridden, loadConfig, loadOverrides, type GivenConfig } from '../files/load-config';
import { locateDataset } from '../files/locate-dataset';
import type { ModelFlags } from '../files/locate-model';
import { runFolderOf } from '../files/model-dataset';
import { CONFIG_FILE } from '../files/run-folder';
import { withoutSource } from '../path-options';
import { outputOf, TASK_NAMES } from '../tasks/table';

export interface FitOptions extends Partial<ModelFlags>, DeviceFlags {
  config?: string;
  out: string;
  data?: string;
  resume?: boolean;
  overrides: Record<string, string>;
}

/** A Detectron2 config counts iterations, which only the dataset's size turns into epochs. */
async function countData(dataDir: string | undefined): Promise<DatasetCounts> {
  if (dataDir === undefined) {
    throw new TabtrainError(
      'dataset-needed',
      'A Detectron2 config does not say where its dataset is: add --data PATH.',
    );
  }
  const dataset = locateDataset({ task: 'detection', dataDir: path.resolve(dataDir) });
  return Session.run({}, (session) => session.call('count', session.shareDataset(dataset)));
}

function namesData({ data }: GivenConfig): boolean {
  return Boolean(data.dataDir || data.datasetName || data.trainCsv || data.trainAnnFile || data.annotationFiles);
}

/** Where a config names no data, AutoTimm reads a folder beside it. */
function withUsualFolder(config: GivenConfig, folder: string): GivenConfig {
  const dataDir = path.resolve(folder, outputOf(config).usualDataFolder);
  return existsSync(dataDir) ? { ...config, data: { ...config.data, dataDir } } : config;
}

/** The data that a model was trained on, if `fit` noted it. Its other options come with the model. */
async function withDataOfModel(config: GivenConfig, model: string): Promise<GivenConfig> {
  const folder = runFolderOf(model);
  if (!folder) throw new TabtrainError('no-data', `To train ${model} further, give --data PATH.`);
  return { ...config, data: { ...(await loadConfig(path.join(folder, CONFIG_FILE))).data, ...config.data } };
}

/** A trained model brings its task, which is not known until it is opened. So the options may be those of any. */
async function forAnyTask(load: (overrides: Record<string, string>) => Promise<GivenConfig>): Promise<GivenConfig> {
  try {
    return await load({});
  } catch (error) {
    for (const task of TASK_NAMES) {
      const config = await load({ task }).catch(() => undefined);
      if (config) return config;
    }
    throw error;
  }
}

/** With nothing but data to go by, the library's preset for the data's task. */
async function presetFor(dataDir: string, overrides: Record<string, string>): Promise<PresetName> {
  const { data } = await forAnyTask((first) => loadOverrides({ ...first, ...overrides }, { quiet: true }));
  const dataset = locateDataset({ ...data, dataDir: path.resolve(dataDir) });
  return suggestPreset(await Session.run({}, (session) => session.call('inspect', session.shareDataset(dataset))));
}

/** `--data` replaces what the file says of its own dataset, but not what the command line says of this one. */
function withData(config: GivenConfig, dataDir: string, overrides: Record<string, string>): GivenConfig {
  const overridden = Object.entries(config.data).filter(([option]) => isOverridden(option, overrides));
  const data = { ...withoutSource(config.data), ...Object.fromEntries(overridden), dataDir: path.resolve(dataDir) };
  return { ...config, data };
}

/** What the arguments of `fit` say about the run, with absolute paths. */
export async function configOf({
  config: file,
  model,
  out,
  data,
  resume,
  overrides,
}: FitOptions): Promise<GivenConfig> {
  const saved = path.join(out, CONFIG_FILE);
  const location = file ?? (resume && (existsSync(saved) || (model ?? data) === undefined) ? saved : undefined);
  if ((location ?? model ?? data) === undefined) {
    throw new TabtrainError('usage', 'fit needs --config FILE, --data PATH, --model MODEL or --resume.');
  }
  const override = Object.entries(overrides).find(([key]) => /^data\..*data_?dir$/i.test(key))?.[1];
  const load = (first: Record<string, string>): Promise<GivenConfig> =>
    location === undefined
      ? loadOverrides({ ...first, ...overrides })
      : loadConfig(location, { overrides: { ...first, ...overrides }, countData: () => countData(data ?? override) });
  const config = await (model !== undefined
    ? forAnyTask(load)
    : load(location === undefined ? { preset: await presetFor(data!, overrides) } : {}));
  if (data !== undefined) return withData(config, data, overrides);
  if (namesData(config)) return config;
  return model === undefined ? withUsualFolder(config, path.dirname(location!)) : withDataOfModel(config, model);
}
