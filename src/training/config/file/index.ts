import { TabtrainError } from '../../../common/errors';
import { decodeText } from '../../../data/sources/text';
import type { RunConfig, RunConfigInput } from '../schema';
import { translateConfig } from './translate';

export { configToCode } from './write-code';

export interface ReadConfigOptions {
  /** YAML values by dotted path, such as `{ 'trainer.max_epochs': '30' }`. */
  overrides?: Readonly<Record<string, string>>;
}

export interface ConfigFile {
  config: RunConfig;
  /** What the file asks for that was left out or replaced. */
  notices: string[];
}

/** Reads a YAML (or JSON) config in AutoTimm's layout, from a file or its text. */
export async function readConfig(
  source: Blob | string,
  { overrides = {} }: ReadConfigOptions = {},
): Promise<ConfigFile> {
  const { parseConfigYaml } = await import('./parse-yaml');
  const text = typeof source === 'string' ? source : decodeText(new Uint8Array(await source.arrayBuffer()));
  const notices: string[] = [];
  try {
    return { config: translateConfig(parseConfigYaml(text, overrides), notices), notices };
  } catch (cause) {
    if (!(cause instanceof TabtrainError && source instanceof File)) throw cause;
    throw new TabtrainError(cause.code, `${source.name}: ${cause.message}`, { cause });
  }
}

/** A run as YAML in AutoTimm's layout, without the options that are at their defaults. */
export async function configToYaml(config: RunConfigInput): Promise<string> {
  return (await import('./write-yaml')).writeYaml(config);
}
