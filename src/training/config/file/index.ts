import { TabtrainError } from '../../../common/errors';
import { decodeText } from '../../../data/sources/text';
import { isDetectron2Config, translateDetectron2, type Detectron2Options } from '../detectron2';
import { parseRunConfig, type RunConfig, type RunConfigInput } from '../schema';
import type { Mapping } from '../../../common/config-section';
import { translateConfig } from './translate';

export { configToCode } from './write-code';

export interface ReadConfigOptions extends Detectron2Options {
  /** YAML values by dotted path, such as `{ 'trainer.max_epochs': '30' }`. */
  overrides?: Readonly<Record<string, string>>;
}

export interface ConfigFile {
  config: RunConfig;
  /** Only what the file says. Give this to `createRun` or `continueRun` to leave the rest to them. */
  given: RunConfigInput;
  /** What the file asks for that was left out or replaced. */
  notices: string[];
}

/** Reads a YAML (or JSON) config in AutoTimm's or Detectron2's layout, from a file or its text. */
export async function readConfig(
  source: Blob | string,
  { overrides = {}, countData, readBase }: ReadConfigOptions = {},
): Promise<ConfigFile> {
  const { parseConfigYaml, withOverrides } = await import('./parse-yaml');
  const load = async (file: Blob | string): Promise<Mapping> =>
    parseConfigYaml(typeof file === 'string' ? file : decodeText(new Uint8Array(await file.arrayBuffer())));
  const loadBase = async (path: string): Promise<Mapping | undefined> => {
    const file = await readBase?.(path);
    return file && load(file);
  };
  const notices: string[] = [];
  try {
    let document = await load(source);
    if (isDetectron2Config(document)) document = await translateDetectron2(document, { countData, loadBase }, notices);
    const given = translateConfig(withOverrides(document, overrides), notices);
    return { config: parseRunConfig(given), given, notices };
  } catch (cause) {
    if (!(cause instanceof TabtrainError && source instanceof File)) throw cause;
    throw new TabtrainError(cause.code, `${source.name}: ${cause.message}`, { cause });
  }
}

/** A run as YAML in AutoTimm's layout, without the options that are at their defaults. */
export async function configToYaml(config: RunConfigInput): Promise<string> {
  return (await import('./write-yaml')).writeYaml(config);
}
