// Tells a trained model's folder or zip from a dataset, by a look at its top alone.
import type { SourceItem } from '../../common/data-source';

const WEIGHTS = /\.(safetensors|pth|pt|bin|ckpt)$/i;
/** What stands beside the weights in a timm folder, and in the output of `tabtrain fit`. */
const DESCRIPTIONS = ['config.json', 'resolved-config.yaml'];
/** A model's folder holds few files, so a dataset is not listed to its end. */
const MOST_LISTED = 200;

async function firstOf<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const first: Item[] = [];
  for await (const item of items) if (first.push(item) === MOST_LISTED) break;
  return first;
}

async function pathsIn(item: SourceItem): Promise<string[]> {
  if ('kind' in item) return item.kind === 'directory' ? firstOf(item.keys()) : [item.name];
  const [path, file] = 'path' in item ? [item.path, 'file' in item ? item.file : undefined] : [item.name, item];
  if (!file || !/\.zip$/i.test(path)) return [path];
  const { BlobReader, ZipReader } = await import('@zip.js/zip.js');
  // The dataset reader says what is wrong with an archive that does not open.
  const entries = await firstOf(new ZipReader(new BlobReader(file)).getEntriesGenerator()).catch(() => []);
  return entries.map(({ filename }) => filename);
}

export async function isModelFolder(items: readonly SourceItem[]): Promise<boolean> {
  if (items.length > MOST_LISTED) return false;
  const paths = (await Promise.all(items.map(pathsIn))).flat().filter((path) => path.split('/').length <= 2);
  return paths.some(
    (path) => WEIGHTS.test(path) && DESCRIPTIONS.some((name) => paths.includes(path.replace(/[^/]*$/, name))),
  );
}
