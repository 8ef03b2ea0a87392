import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import type { OpenModelOptions, Preprocessing } from '../../index';
import { givenFile, listDiskFiles, statGiven, type DiskFile } from './list-disk-files';

/** `--model`, and the flags that say what a foreign file leaves open. */
export interface ModelFlags extends Partial<Preprocessing> {
  model: string;
  backbone?: string;
  classes?: string;
  sortClasses?: boolean;
  multiLabel?: boolean;
  ema?: boolean;
}

export type ModelAnswers = Omit<OpenModelOptions, 'signal' | 'onProgress' | 'onNotice'>;

/** A hub's name, one file, or a folder's files. */
export interface LocatedModel<File = DiskFile> {
  source: string | File | File[];
  answers: ModelAnswers;
}

const HUB_NAME = /^hf[-_]hub:/;
const TIMM_WEIGHTS = ['model.safetensors', 'pytorch_model.bin'];
const LIST_FILE = /\.(txt|json|names|csv)$/i;

export const isHubName = (model: string): boolean => HUB_NAME.test(model);

/** A list of names, or names by their index, as in Hugging Face's `id2label`. */
function namesInJson(text: string, file: string): string[] {
  const refuse = (cause?: unknown): never => {
    throw new TabtrainError('usage', `${file} must hold a list of class names, or names by index from 0.`, { cause });
  };
  let value: Record<number, unknown> = {};
  try {
    value = Object(JSON.parse(text));
  } catch (cause) {
    refuse(cause);
  }
  const names = Object.keys(value).map((_, index) => value[index]);
  return names.length > 0 && names.every((name) => typeof name === 'string') ? names : refuse();
}

/** UTF-8, or the UTF-16 that PowerShell writes. Anything else would give wrong names in silence. */
function readText(file: string): string {
  const bytes = readFileSync(file);
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new TabtrainError('usage', `${file} is not Unicode text: save it as UTF-8.`, { cause });
  }
}

/** `a,b,c`, `numbered`, or a file: JSON, or one name a line. */
export function classesFrom(given: string): string[] | 'numbered' {
  if (given === 'numbered') return given;
  const isFile = existsSync(given) || (LIST_FILE.test(given) && !given.includes(','));
  if (!isFile) return given.split(',').map((name) => name.trim());
  const text = readText(givenFile(given, 'The class list').location).trim();
  return /\.json$/i.test(given) ? namesInJson(text, given) : text.split(/\r\n?|\n/).map((name) => name.trim());
}

function sourceOf(model: string): LocatedModel['source'] {
  if (isHubName(model)) return model;
  if (statGiven(model, 'The model').isDirectory()) {
    // Folders inside it hold other things, such as the earlier runs of an output folder.
    const files = listDiskFiles([model], model);
    const top = files.filter((file) => !file.path.includes('/'));
    return top.length > 0 ? top : files;
  }
  const file = givenFile(model, 'The model');
  const config = path.join(path.dirname(model), 'config.json');
  return TIMM_WEIGHTS.includes(file.path) && existsSync(config) ? [file, givenFile(config, 'The config')] : file;
}

export function locateModel(flags: ModelFlags): LocatedModel {
  const { model, backbone, classes, imageSize, multiLabel, ema, mean, std, cropPct, cropMode, interpolation } = flags;
  const preprocessing = { mean, std, cropPct, cropMode, interpolation };
  return {
    source: sourceOf(model),
    answers: {
      backbone,
      classes: classes === undefined ? undefined : classesFrom(classes),
      sortClasses: flags.sortClasses,
      imageSize,
      multiLabel,
      ema,
      ...(Object.values(preprocessing).some((value) => value !== undefined) && { preprocessing }),
    },
  };
}
