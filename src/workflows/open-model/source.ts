// Finds a model's weights, and its config.json if it has one, in a file, a folder, an archive or a hub repository.
import { findOrigin, type Origin, originOfConfig } from '../../backbones/origin';
import type { DataSource } from '../../common/data-source';
import { hasCode, TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { listFiles } from '../../data/sources/list-files';
import { folderOf, joinPath, nameOf } from '../../data/sources/paths';
import type { SourceFile } from '../../data/sources/source-file';
import { isCheckpoint } from '../../training/checkpoint';
import {
  type HubConfig,
  loadHubConfig,
  loadHubWeights,
  parseHubConfig,
  readWeights,
  type WeightsFile,
} from '../../weights';
import { listed } from './question';

/** `hf-hub:owner/name` or a timm name; a weights file or an archive; or the files of a folder. */
export type ModelSource = string | Blob | ArrayBuffer | Uint8Array | DataSource;

export interface ModelFiles {
  name: string;
  weights: WeightsFile;
  config?: HubConfig;
  /** The model that the config, or the name in the catalogue, describes. */
  origin?: Origin;
}

type ReadOptions = JobOptions & { ema?: boolean };

const WEIGHTS_NAME = /\.(safetensors|pth|pt|th|bin|ckpt|pkl)$/i;
/** In order of preference: a timm repository's, then those of Tabtrain's own output and export folders. */
const USUAL_NAMES = ['model.safetensors', 'pytorch_model.bin', 'best.safetensors', 'checkpoint.safetensors'];

async function fromHub(name: string, job: JobOptions): Promise<ModelFiles> {
  const origin = await findOrigin(name, true, job);
  const config = await loadHubConfig(origin.repository!, job).catch((error: unknown) => {
    // A mirror may hold only the weights.
    if (!hasCode(error, 'hub-not-found')) throw error;
    return undefined;
  });
  return { name, origin, config, weights: await loadHubWeights(origin.repository!, job) };
}

function chooseWeights(files: SourceFile[]): SourceFile {
  const candidates = files.length === 1 ? files : files.filter(({ path }) => WEIGHTS_NAME.test(path));
  const usual = USUAL_NAMES.map((name) => candidates.filter(({ path }) => nameOf(path) === name));
  const chosen = usual.find(({ length }) => length > 0) ?? candidates;
  if (chosen.length === 1) return chosen[0];
  const paths = (chosen.length > 0 ? chosen : files).map(({ path }) => path);
  throw new TabtrainError(
    'weights-unsupported',
    chosen.length > 0
      ? `There are ${chosen.length} weights files: ${listed(paths)}. Open one of them.`
      : `There is no safetensors or PyTorch file among these: ${listed(paths) || 'an empty folder'}.`,
  );
}

async function fromFolder(source: DataSource, { ema, ...job }: ReadOptions): Promise<ModelFiles> {
  const files = await listFiles(source, job);
  const file = chooseWeights(files);
  const configFile = files.find(({ path }) => path === joinPath(folderOf(file.path), 'config.json'));
  const weights = await readWeights(await file.read(), file.path, { ema });
  // A Tabtrain checkpoint describes itself, and a config beside it is a run's.
  if (!configFile || isCheckpoint(weights.metadata)) return { name: file.path, weights };
  const config = await parseHubConfig(await configFile.read(), configFile.path);
  return { name: file.path, weights, config, origin: originOfConfig(config) };
}

async function fromFile(file: Blob, options: ReadOptions): Promise<ModelFiles> {
  const name = (file as Partial<File>).name || 'The model file';
  if (/\.(tgz|tar\.gz)$/i.test(name)) return fromFolder(file as File, options);
  try {
    return { name, weights: await readWeights(file, name, options) };
  } catch (error) {
    // torch.save writes zips too, so only reading one tells what it is.
    if (!hasCode(error, 'weights-unsupported') || !error.message.includes('it is a zip archive')) throw error;
    return fromFolder({ path: /\.zip$/i.test(name) ? name : 'model.zip', file }, options);
  }
}

export async function readModelFiles(source: ModelSource, { ema, ...job }: ReadOptions): Promise<ModelFiles> {
  if (typeof source === 'string') return fromHub(source.trim(), job);
  const isBytes = source instanceof ArrayBuffer || source instanceof Uint8Array;
  if (isBytes) return fromFile(new Blob([source as BlobPart]), { ema, ...job });
  return source instanceof Blob ? fromFile(source, { ema, ...job }) : fromFolder(source, { ema, ...job });
}
