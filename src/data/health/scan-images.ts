import { counted } from '../../common/counted';
import { messageOf } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { sharingKeys } from '../collections';
import type { Problem } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { hashBytes } from '../hash';
import type { Appearance } from '../images/appearance';
import { inspectImage } from '../images/decode-pool';
import type { ImageFormat } from '../images/format';
import { probeImage, type ImageHeader } from '../images/header';
import { mapWithProgress } from '../map-with-progress';
import { readBytes, type SourceFile } from '../sources/source-file';
import { matchNearDuplicates } from './match-near-duplicates';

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
/** What `verifyImages: 'auto'` decodes: all small files up to a number, and large ones up to a number of JPEG pixels. */
const AUTO_DECODE = { files: 200_000, pixels: 30e9 };
/** Roughly what a pixel costs, against one of a JPEG file, which is decoded at an eighth of its size. */
const PIXEL_COST: Record<ImageFormat, number> = {
  jpeg: 1,
  png: 8,
  gif: 8,
  webp: 8,
  bmp: 4,
  avif: 8,
  tiff: 20,
  heic: 60,
};

export interface ScanOptions extends Pick<DatasetOptions, 'verifyImages'>, JobOptions {
  /** Images that were scanned before, among which near-duplicates are looked for too. */
  among?: readonly ImageFacts[];
  /** By content key, the appearances of files that need not be decoded again. */
  decoded?: ReadonlyMap<string, Appearance | undefined>;
}

/**
 * Reads each image's size and identity from the ends of its file. Then it decodes them, to find the damaged ones and
 * the near-duplicates; where that would take too long, only those that look damaged.
 */
export async function scanImages(
  files: readonly SourceFile[],
  { verifyImages = 'auto', among = [], decoded, ...job }: ScanOptions,
): Promise<Scan> {
  // Outside a browser there is no decoder, and headers have to do.
  const canDecode = typeof createImageBitmap === 'function';
  const decodesSmall =
    canDecode && { headers: false, auto: files.length <= AUTO_DECODE.files, decode: true }[verifyImages];
  let cost = 0;
  const facts = new Map<SourceFile, ImageFacts>();
  const failures = new Map<SourceFile, string>();
  const suspects = new Set<SourceFile>();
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
    if (!endsProperly(header, head, tail, file.size)) suspects.add(file);
    const known = facts.get(file)!;
    const earlier = decoded?.get(known.contentKey);
    if (earlier) known.appearance = { thumbnail: earlier.thumbnail, hash: earlier.hash };
    // Opening a small file again would cost more than decoding it.
    else if (decodesSmall && file.size <= SMALL_FILE_BYTES)
      known.appearance = await inspectImage(whole!.slice(), file.path, header);
    else cost += header.width * header.height * PIXEL_COST[header.format];
  });

  // Large files with equal ends may differ in between, as uncompressed frames of one camera do.
  const large = files.filter((file) => file.size > SMALL_FILE_BYTES && facts.has(file));
  const lookAlikes = sharingKeys(large, (file) => facts.get(file)!.contentKey);
  await each(lookAlikes, 'Comparing duplicates', async (file) => {
    facts.get(file)!.contentKey = `${file.size}-${hashBytes(await readBytes(file))}`;
  });

  const decodesAll = decodesSmall && (verifyImages === 'decode' || cost <= AUTO_DECODE.pixels);
  const left = files.filter((file) => facts.has(file) && !facts.get(file)!.appearance);
  await each(
    left.filter((file) => decodesAll || (canDecode && suspects.has(file))),
    'Decoding images',
    async (file) => {
      const known = facts.get(file)!;
      known.appearance = await inspectImage(() => file.read(), file.path, known);
    },
  );
  await matchNearDuplicates([...facts.values()], among, job);

  const problems = files.flatMap((file): Problem[] =>
    failures.has(file) ? [{ kind: 'unreadable-image', file: file.path, message: failures.get(file)! }] : [],
  );
  if (canDecode && verifyImages === 'auto' && !decodesAll) {
    const message =
      `Decoding ${counted(left.length, 'image')} would take long, so near-duplicates are not looked for among them. ` +
      'Set verifyImages to "decode" to have that done.';
    problems.push({ kind: 'near-duplicates-unchecked', file: '', message });
  }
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
