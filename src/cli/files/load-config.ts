import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { findSpelling } from '../../common/spelling';
import { readConfig, type ConfigFile, type ReadConfigOptions, type RunConfig } from '../../index';
import { mapPaths } from '../path-options';
import { reporter } from '../terminal/reporter';
import { givenFile } from './list-disk-files';

/** Only the options that the user gave, so that a run, or a model that is trained further, settles the rest. */
export interface GivenConfig {
  task: RunConfig['task'];
  model: Partial<RunConfig['model']>;
  data: Partial<RunConfig['data']>;
  trainer: Partial<RunConfig['trainer']>;
}

function onlyGiven({ config, given }: ConfigFile): GivenConfig {
  const section = (name: 'model' | 'data' | 'trainer'): object =>
    Object.fromEntries(Object.entries(config[name]).filter(([key]) => key in (given[name] ?? {})));
  return { task: config.task, model: section('model'), data: section('data'), trainer: section('trainer') };
}

export function isOverridden(option: string, overrides: object): boolean {
  return Boolean(
    findSpelling(
      option,
      Object.keys(overrides).map((key) => key.replace(/^.*\./, '')),
    ),
  );
}

/** Makes paths absolute. The file's start from its `folder`, and an override's from the working folder. */
function withAbsolutePaths(config: GivenConfig, folder: string, overrides: object = {}): GivenConfig {
  const resolve = (location: string, option: string): string =>
    path.resolve(isOverridden(option, overrides) ? '.' : folder, location.replace(/^~(?=$|[\\/])/, homedir()));
  const { model, data, trainer } = config;
  const logger = trainer.logger?.map(({ backend, params }) => ({
    backend,
    params: { ...params, saveDir: params?.saveDir && resolve(params.saveDir, 'logger') },
  }));
  return {
    ...config,
    model: { ...model, weightsFile: model.weightsFile && resolve(model.weightsFile, 'weightsFile') },
    data: mapPaths(data, resolve),
    trainer: { ...trainer, logger },
  };
}

function readIfThere(file: string): File | undefined {
  return existsSync(file) ? new File([readFileSync(file)], file) : undefined;
}

async function load(
  source: File | string,
  folder: string,
  { quiet, ...options }: ReadConfigOptions & { quiet?: boolean },
): Promise<GivenConfig> {
  const readBase = (base: string): File | undefined => readIfThere(path.resolve(folder, base));
  const file = await readConfig(source, { ...options, readBase });
  if (!quiet) for (const notice of file.notices) reporter.notice(notice);
  return withAbsolutePaths(onlyGiven(file), folder, options.overrides);
}

/** Reads a config file, shows its notices and makes its paths absolute. */
export async function loadConfig(location: string, options: ReadConfigOptions = {}): Promise<GivenConfig> {
  givenFile(location, 'The config');
  return load(readIfThere(location)!, path.dirname(location), options);
}

/** The config that overrides alone make. `quiet` is for overrides that will be read again. */
export function loadOverrides(overrides: Record<string, string>, { quiet = false } = {}): Promise<GivenConfig> {
  return load('{}', '.', { overrides, quiet });
}
