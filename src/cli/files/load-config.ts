import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { readConfig, type RunConfig } from '../../index';
import { mapPaths } from '../path-options';
import { reporter } from '../terminal/reporter';
import { givenFile } from './list-disk-files';

/** A config whose paths, given relative to `folder`, are absolute. */
function withAbsolutePaths(config: RunConfig, folder: string): RunConfig {
  const resolve = (location: string): string => path.resolve(folder, location.replace(/^~(?=$|[\\/])/, homedir()));
  const { model, data, trainer } = config;
  const logger = trainer.logger?.map(({ backend, params }) => ({
    backend,
    params: { ...params, saveDir: params?.saveDir && resolve(params.saveDir) },
  }));
  return {
    ...config,
    model: { ...model, weightsFile: model.weightsFile && resolve(model.weightsFile) },
    data: mapPaths(data, resolve),
    trainer: { ...trainer, logger },
  } as RunConfig;
}

/** Reads a config file, shows its notices and makes its paths absolute. */
export async function loadConfig(location: string, overrides?: Record<string, string>): Promise<RunConfig> {
  givenFile(location, 'The config');
  const { config, notices } = await readConfig(new File([readFileSync(location)], location), { overrides });
  for (const notice of notices) reporter.notice(notice);
  return withAbsolutePaths(config, path.dirname(location));
}
