import { existsSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import type { DatasetCounts, RunConfig } from '../../index';
import { Session } from '../browser/session';
import { loadConfig } from '../files/load-config';
import { locateDataset } from '../files/locate-dataset';
import { CONFIG_FILE } from '../files/run-folder';
import { withoutSource } from '../path-options';

export interface FitOptions {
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

/** Where a config names no data, AutoTimm reads `./data`, or `./coco` for detection. */
function withUsualFolder(config: RunConfig, folder: string): RunConfig {
  const dataDir = path.resolve(folder, config.task === 'detection' ? 'coco' : 'data');
  const { dataDir: given, datasetName, trainCsv, trainAnnFile, annotationFiles } = config.data;
  if (given || datasetName || trainCsv || trainAnnFile || annotationFiles || !existsSync(dataDir)) return config;
  return { ...config, data: { ...config.data, dataDir } } as RunConfig;
}

/** The run that the arguments of `fit` describe, with absolute paths. */
export async function configOf({ config: file, out, data, resume, overrides }: FitOptions): Promise<RunConfig> {
  if (file === undefined && !resume) throw new TabtrainError('usage', 'fit needs --config FILE, or --resume.');
  const location = file ?? path.join(out, CONFIG_FILE);
  const override = Object.entries(overrides).find(([key]) => /^data\..*data_?dir$/i.test(key))?.[1];
  const config = await loadConfig(location, { overrides, countData: () => countData(data ?? override) });
  if (data === undefined) return withUsualFolder(config, path.dirname(location));
  return { ...config, data: { ...withoutSource(config.data), dataDir: path.resolve(data) } } as RunConfig;
}
