import { messageOf } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { sharingKeys } from '../collections';
import type { Problem } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { hashBytes } from '../hash';
import type { Appearance } from '../images/appearance';
import { verifyImage } from '../images/decode-pool';
import { probeImage, type ImageHeader } from '../images/header';
import { mapWithProgress } from '../map-with-progress';
import { readBytes, type SourceFile } from '../sources/source-file';

export interface ImageFacts {
  width: number;
  height: number;
  /** As in EXIF. */
  orientation?: number;
  contentKey: string;
  /** Absent if the image was not decoded. */
  appearance?: Appearance;
}

export interface Scan {
  /** Of the readable images. */
  facts: Map<SourceFile, ImageFacts>;
  problems: Problem[];
}

const HEAD_BYTES = 32_768;
const TAIL_BYTES = 4096;
/** Up to here one read of everything costs less than two of the ends. */
const SMALL_FILE_BYTES = 262_144;
/** What `verifyImages: 'auto'` decodes in full: a few seconds of work. */
const AUTO_DECODE = { images: 2000, pixels: 150e6 };

/** Reads each image's size and identity from the ends of its file, and decodes those that look damaged. */
export async function scanImages(
  files: readonly SourceFile[],
  { verifyImages = 'auto', ...job }: Pick<DatasetOptions, 'verifyImages'> & JobOptions,
): Promise<Scan> {
  const facts = new Map<SourceFile, ImageFacts>();
  const failures = new Map<SourceFile, string>();
  const suspects: SourceFile[] = [];
  const each = (
    group: readonly SourceFile[],
    label: string,
    work: (file: SourceFile) => Promise<unknown>,
  ): Promise<unknown> =>
    mapWithProgress(group, label, job, (file) =>
      work(file).catch((error: unknown) => {
        facts.delete(file);
        failures.set(file, `${messageOf(error).replace(/\.?$/, '.')} It is skipped.`);
      }),
    );

  await each(files, 'Checking images', async (file) => {
    const whole = file.readRange && file.size > SMALL_FILE_BYTES ? undefined : await readWhole(file);
    const read = async (start: number, end: number): Promise<Uint8Array> =>
      whole?.subarray(start, end) ?? file.readRange!(start, end);
    const [head, tail] = await Promise.all([read(0, HEAD_BYTES), read(Math.max(0, file.size - TAIL_BYTES), file.size)]);
    const readRange = async (start: number, end: number): Promise<Uint8Array> =>
      end <= head.length ? head.subarray(start, end) : read(start, end);
    const header = await probeImage(whole ?? { size: file.size, readRange }, file.path);
    const hash = file.size > SMALL_FILE_BYTES ? hashBytes(head) + hashBytes(tail) : hashBytes(whole!);
    facts.set(file, {
      width: header.width,
      height: header.height,
      orientation: header.orientation,
      contentKey: `${file.size}-${hash}`,
    });
    if (!endsProperly(header, head, tail, file.size)) suspects.push(file);
  });

  // Large files with equal ends may differ in between, as uncompressed frames of one camera do.
  const large = files.filter((file) => file.size > SMALL_FILE_BYTES && facts.has(file));
  const lookAlikes = sharingKeys(large, (file) => facts.get(file)!.contentKey);
  await each(lookAlikes, 'Comparing duplicates', async (file) => {
    facts.get(file)!.contentKey = `${file.size}-${hashBytes(await readBytes(file))}`;
  });

  const pixels = [...facts.values()].reduce((sum, { width, height }) => sum + width * height, 0);
  const isSmall = facts.size <= AUTO_DECODE.images && pixels <= AUTO_DECODE.pixels;
  const decodeAll = verifyImages === 'decode' || (verifyImages === 'auto' && isSmall);
  // Outside a browser there is no decoder, and headers have to do.
  if (typeof createImageBitmap === 'function') {
    await each(decodeAll ? [...facts.keys()] : suspects, 'Decoding images', async (file) =>
      verifyImage(await file.read(), file.path),
    );
  }
  const problems = files.flatMap((file): Problem[] =>
    failures.has(file) ? [{ kind: 'unreadable-image', file: file.path, message: failures.get(file)! }] : [],
  );
  return { facts, problems };
}

function readWhole(file: SourceFile): Promise<Uint8Array> {
  return file.readRange ? file.readRange(0, file.size) : readBytes(file);
}

/** False for a file that was cut short, and for some whole ones with data appended, which decoding then clears. */
function endsProperly({ format }: ImageHeader, head: Uint8Array, tail: Uint8Array, size: number): boolean {
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  const ending = String.fromCharCode(...tail.subarray(-16));
  switch (format) {
    case 'jpeg':
      return tail.some((byte, at) => byte === 0xff && tail[at + 1] === 0xd9);
    case 'png':
      return ending.includes('IEND');
    case 'gif':
      return ending.endsWith(';');
    case 'webp':
      return view.getUint32(4, true) + 8 <= size;
    case 'bmp':
      return view.getUint32(2, true) <= size;
    default:
      return true;
  }
}
