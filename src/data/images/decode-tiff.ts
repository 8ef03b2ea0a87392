// UTIF only unpacks strips and tiles here. Its directory reader trusts a damaged file's counts, and its conversion to
// colours needs `window` and gives wrong pixels, not an error, for separate planes and layouts that it does not know.
import UTIF, { type IFD } from 'utif2';
import { ByteReader } from './byte-reader';
import { MAX_PIXELS } from './header';
import { createPixels, flattenOnWhite, type Pixels, type Size } from './pixels';
import type { Region } from './resample';
import { whiteLevel } from './sample-range';
import { readTiffTags, TIFF_TAG, type TiffTag, type TiffTags } from './tiff-tags';

const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, CMYK, YCBCR] = [0, 1, 2, 3, 5, 6];
const CHANNELS: Partial<Record<number, number>> = {
  [WHITE_IS_ZERO]: 1,
  [BLACK_IS_ZERO]: 1,
  [RGB]: 3,
  [PALETTE]: 1,
  [CMYK]: 4,
};
const [UNCOMPRESSED, JPEG] = [1, 7];
/** The others are the three fax schemes, LZW, two codes for Deflate, and PackBits. */
const COMPRESSIONS = [UNCOMPRESSED, JPEG, 2, 3, 4, 5, 8, 32946, 32773];
const [PREMULTIPLIED_ALPHA, STRAIGHT_ALPHA] = [1, 2];
const MAX_EXTRA_SAMPLES = 4;
const CODING_TAGS = ['compression', 'photometric', 'fillOrder', 'faxOptions', 'predictor', 'jpegTables'] as const;

interface Page extends Size {
  tags: TiffTags;
  bits: number;
  samples: number;
  compression: number;
  model: number;
  /** How many of the samples are colour. */
  channels: number;
}

interface Pieces extends Size {
  offsets: number[];
  lengths: number[];
  columns: number;
  perPlane: number;
  planes: number;
}

type SampleReader = (x: number, y: number, sample: number) => number;

/** One strip or tile, unpacked, and its place in the image. */
interface Patch {
  read: SampleReader;
  region: Region;
}

function describePage(tags: TiffTags): Page {
  const first = (tag: TiffTag, fallback = 1): number => tags[tag]?.[0] ?? fallback;
  const [bits, samples, compression] = [first('bits'), first('samples'), first('compression')];
  const stated = first('photometric', WHITE_IS_ZERO);
  // The JPEG decoder converts to RGB itself.
  const model = stated === YCBCR && compression === JPEG ? RGB : stated;
  const channels = CHANNELS[model];
  if (!COMPRESSIONS.includes(compression)) throw new Error(`TIFF compression ${compression} is not supported`);
  if (!channels || samples < channels || samples > channels + MAX_EXTRA_SAMPLES) {
    throw new Error(`TIFF colour model ${stated} with ${samples} samples a pixel is not supported`);
  }
  if (![1, 2, 4, 8, 16].includes(bits) || first('sampleFormat') !== 1) {
    throw new Error('only TIFF with unsigned integer samples of 1, 2, 4, 8 or 16 bits is supported');
  }
  if (model === PALETTE && !tags.palette) throw new Error('its palette is missing');
  return { tags, width: first('width'), height: first('height'), bits, samples, compression, model, channels };
}

/** The size of the strips or tiles, and where they are: row by row, and one plane after another. */
function piecesOf({ tags, width, height, samples, bits, compression }: Page, fileSize: number): Pieces {
  const { tileWidth, tileHeight = [0], rowsPerStrip = [height] } = tags;
  const [offsets = [], lengths = []] = tileWidth
    ? [tags.tileOffsets, tags.tileLengths]
    : [tags.stripOffsets, tags.stripLengths];
  const size = tileWidth
    ? { width: tileWidth[0], height: tileHeight[0] }
    : { width, height: Math.min(height, rowsPerStrip[0]) };
  const [columns, planes] = [Math.ceil(width / size.width), tags.planar?.[0] === 2 ? samples : 1];
  const perPlane = columns * Math.ceil(height / size.height);
  if (offsets.length < perPlane * planes || size.width * size.height > MAX_PIXELS)
    throw new Error('its strips or tiles do not fit its size');
  const leastBytes = compression === UNCOMPRESSED ? (width * height * samples * bits) / 8 : 0;
  if (leastBytes > fileSize || offsets.some((offset, index) => offset + (lengths[index] ?? 0) > fileSize))
    throw new Error('it is cut short');
  return { ...size, offsets, lengths, columns, perPlane, planes };
}

/** Hands UTIF one strip or tile of one plane, as an image of its own. */
function unpack(
  file: ArrayBuffer,
  { tags, bits, samples: allSamples }: Page,
  pieces: Pieces,
  index: number,
): SampleReader {
  const { width, height, offsets, lengths, planes } = pieces;
  const samples = allSamples / planes;
  const piece: TiffTags = {
    ...Object.fromEntries(CODING_TAGS.map((name) => [name, tags[name]])),
    width: [width],
    height: [height],
    samples: [samples],
    bits: Array.from({ length: samples }, () => bits),
    stripOffsets: [offsets[index]],
    stripLengths: [lengths[index] ?? file.byteLength - offsets[index]],
  };
  const image = Object.fromEntries(
    Object.entries(piece).map(([name, values]) => [`t${TIFF_TAG[name as TiffTag]}`, values]),
  ) as IFD;
  UTIF.decodeImage(file, image);
  const { data } = image;
  const rowBytes = Math.ceil((width * samples * bits) / 8);
  if (bits === 8) return (x, y, sample) => data[y * rowBytes + x * samples + sample];
  if (bits === 16) {
    // UTIF leaves these little-endian, whatever the file's order.
    return (x, y, sample) => {
      const at = y * rowBytes + 2 * (x * samples + sample);
      return data[at] | (data[at + 1] << 8);
    };
  }
  return (x, y, sample) => {
    const bit = (x * samples + sample) * bits;
    return (data[y * rowBytes + (bit >> 3)] >> (8 - bits - (bit & 7))) & ((1 << bits) - 1);
  };
}

/** The sample that stands for full brightness. */
function whiteOf({ bits, model, channels }: Page, patches: Patch[]): number {
  if (bits < 16 || model === CMYK) return 2 ** bits - 1;
  let brightest = 0;
  for (const { read, region } of patches) {
    for (let y = 0; y < region.height; y++) {
      for (let x = 0; x < region.width; x++) {
        for (let channel = 0; channel < channels; channel++) brightest = Math.max(brightest, read(x, y, channel));
      }
    }
  }
  return whiteLevel(brightest);
}

/** Turns one piece's samples into the colours of its region. */
function paint(
  pixels: Pixels,
  { tags, bits, samples, channels, model }: Page,
  { read, region }: Patch,
  white: number,
): void {
  const { palette = [], extraSamples = [STRAIGHT_ALPHA] } = tags;
  const [scale, alphaScale] = [255 / white, 255 / (2 ** bits - 1)];
  const alphaKind = samples > channels ? extraSamples[0] : 0;
  const colorAt: SampleReader = (x, y, channel) => {
    if (model === RGB) return read(x, y, channel) * scale;
    if (model === CMYK) return ((255 - read(x, y, channel) * scale) * (255 - read(x, y, 3) * scale)) / 255;
    if (model === PALETTE) return palette[(channel * palette.length) / 3 + read(x, y, 0)] >> 8;
    return model === WHITE_IS_ZERO ? 255 - read(x, y, 0) * scale : read(x, y, 0) * scale;
  };
  for (let y = 0; y < region.height; y++) {
    for (let x = 0, next = 4 * ((region.top + y) * pixels.width + region.left); x < region.width; x++) {
      const alpha = alphaKind === 0 ? 255 : read(x, y, channels) * alphaScale;
      const gain = alphaKind === PREMULTIPLIED_ALPHA ? 255 / Math.max(1, alpha) : 1;
      for (let channel = 0; channel < 3; channel++) pixels.data[next++] = colorAt(x, y, channel) * gain;
      pixels.data[next++] = alpha;
    }
  }
}

/** The first page of a TIFF file, as stored. */
export async function decodeTiff(file: ArrayBuffer): Promise<Pixels> {
  const page = describePage(
    await readTiffTags(new ByteReader(new Uint8Array(file)), Object.keys(TIFF_TAG) as TiffTag[]),
  );
  const pieces = piecesOf(page, file.byteLength);
  const patches = Array.from({ length: pieces.perPlane }, (_, index): Patch => {
    const planes = Array.from({ length: pieces.planes }, (_, plane) =>
      unpack(file, page, pieces, plane * pieces.perPlane + index),
    );
    const read: SampleReader = planes.length === 1 ? planes[0] : (x, y, sample) => planes[sample](x, y, 0);
    const [left, top] = [(index % pieces.columns) * pieces.width, Math.floor(index / pieces.columns) * pieces.height];
    const [width, height] = [Math.min(pieces.width, page.width - left), Math.min(pieces.height, page.height - top)];
    return { read, region: { left, top, width, height } };
  });
  const [pixels, white] = [createPixels(page), whiteOf(page, patches)];
  for (const patch of patches) paint(pixels, page, patch, white);
  return flattenOnWhite(pixels);
}
