// Cheap looks at a file, each made once however many readings are tried.
import { probeImage, type ImageHeader } from '../images/header';
import { readStart, seekable, type SourceFile } from '../sources/source-file';
import { decodeText, utf16Encoding } from '../sources/text';

const START_BYTES = 16_384;

/** A stray file that cannot be read is no reason to refuse a dataset, so it gives `fallback`. */
function once<T>(look: (file: SourceFile) => Promise<T>, fallback: T): (file: SourceFile) => Promise<T> {
  const seen = new WeakMap<SourceFile, Promise<T>>();
  return (file) => {
    if (!seen.has(file))
      seen.set(
        file,
        look(file).catch(() => fallback),
      );
    return seen.get(file)!;
  };
}

export const startOf = once(async (file) => {
  const bytes = await readStart(file, START_BYTES);
  return utf16Encoding(bytes) ? decodeText(bytes) : new TextDecoder().decode(bytes);
}, '');

/** Empty where reading the end would cost as much as the whole. */
export const endOf = once(
  async (file) => new TextDecoder().decode(await file.readRange?.(Math.max(0, file.size - START_BYTES), file.size)),
  '',
);

export const headerOf = once<ImageHeader | undefined>(
  async (file) => probeImage(await seekable(file), file.path),
  undefined,
);

/** Up to `count` items, evenly spaced. */
export function spread<T>(items: readonly T[], count: number): T[] {
  const length = Math.min(count, items.length);
  return Array.from({ length }, (_, at) => items[Math.floor((at * items.length) / length)]);
}
