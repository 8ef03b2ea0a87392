// Tells what kinds of things a drop holds, by their names.
import type { SourceItem } from '../../common/data-source';

export interface SortedFiles {
  /** Checkpoints and weights. */
  models: File[];
  /** Run configs. A YOLO `data.yaml` counts as data. */
  configs: File[];
  videos: File[];
  data: SourceItem[];
}

const MODEL = /\.(safetensors|pth|pt|bin|ckpt)$/i;
/** CIFAR's binary batches. */
const BATCHES = /^(data_batch_\d|test_batch|train|test)\.bin$/i;
const CONFIG_SECTION = /^(model|trainer|data|_base_|solver)\s*:/im;
const YOLO_CLASSES = /^names\s*:/m;
const ANNOTATION = /\.(json|jsonl|xml|txt|csv|tsv|ya?ml|names|labels)$/i;
const IMAGE = /\.(jpe?g|jfif|png|webp|avif|gif|bmp|tiff?|hei[cf])$/i;
const VIDEO = /\.(mp4|m4v|mov|webm|mkv|ogv|avi)$/i;
const LARGEST_CONFIG_BYTES = 2 ** 26;

export function pathOf(item: SourceItem): string {
  return 'path' in item ? item.path : item.name;
}

/** The item as a file, unless it is a folder or lies in one. */
export function looseFile(item: SourceItem): File | undefined {
  if (item instanceof File) return item;
  if (!('file' in item) || item.path.includes('/')) return undefined;
  return item.file instanceof File ? item.file : new File([item.file], item.path);
}

async function isConfig(file: File): Promise<boolean> {
  if (!/\.ya?ml$/i.test(file.name) || file.size > LARGEST_CONFIG_BYTES) return false;
  // Without its zero bytes, UTF-16 reads well enough for this.
  const text = (await file.text()).replaceAll('\0', '').replace(/^\uFFFD+/, '');
  return CONFIG_SECTION.test(text) && !YOLO_CLASSES.test(text);
}

export async function sortFiles(items: readonly SourceItem[]): Promise<SortedFiles> {
  const sorted: SortedFiles = { models: [], configs: [], videos: [], data: [] };
  for (const item of items) {
    const file = looseFile(item);
    if (file && MODEL.test(file.name) && !BATCHES.test(file.name)) sorted.models.push(file);
    else if (file && (await isConfig(file))) sorted.configs.push(file);
    else if (file && VIDEO.test(file.name)) sorted.videos.push(file);
    else sorted.data.push(item);
  }
  return sorted;
}

export function areAnnotations(items: readonly SourceItem[]): boolean {
  return items.every((item) => ANNOTATION.test(pathOf(item)));
}

/** Images with no folder around them, which so have no label. */
export function areLooseImages(items: readonly SourceItem[]): boolean {
  return items.every((item) => {
    const file = looseFile(item);
    return file !== undefined && (IMAGE.test(file.name) || file.type.startsWith('image/'));
  });
}

/** Whether the items are the frames that the studio took from videos. */
export function areVideoFrames(items: readonly SourceItem[]): boolean {
  return items.every((item) => / video\/frame-\d+\.jpg$/.test(pathOf(item)));
}

/** What to call the dataset in these items: its one folder or archive, if there is just one. */
export function datasetName(items: readonly SourceItem[]): string {
  const roots = [...new Set(items.map((item) => pathOf(item).split('/')[0]))];
  const candidates = roots.length > 1 ? roots.filter((root) => !ANNOTATION.test(root)) : roots;
  return candidates.length === 1 ? candidates[0].replace(/\.(zip|tm|tar|tgz|tar\.gz)$/i, '') : 'dataset';
}
