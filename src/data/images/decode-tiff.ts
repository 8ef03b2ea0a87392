// UTIF unpacks strips and tiles. Samples become colours here, since its own conversion needs `window` and returns
// wrong pixels, not an error, for separate planes, grey with alpha and layouts that it does not know.
import UTIF, { type IFD } from 'utif2';
import { ByteReader } from './byte-reader';
import { createPixels, flattenOnWhite, type Pixels } from './pixels';
import { readTiffDirectory } from './tiff-tags';

const TAG = {
  bits: 't258',
  compression: 't259',
  photometric: 't262',
  stripOffsets: 't273',
  samples: 't277',
  stripLengths: 't279',
  planar: 't284',
  palette: 't320',
  tileOffsets: 't324',
  tileLengths: 't325',
  extraSamples: 't338',
  sampleFormat: 't339',
} as const;
const PIECE_TAGS = [TAG.stripOffsets, TAG.stripLengths, TAG.tileOffsets, TAG.tileLengths];
const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB, PALETTE, CMYK, YCBCR] = [0, 1, 2, 3, 5, 6];
const CHANNELS: Partial<Record<number, number>> = {
  [WHITE_IS_ZERO]: 1,
  [BLACK_IS_ZERO]: 1,
  [RGB]: 3,
  [PALETTE]: 1,
  [CMYK]: 4,
};
/** None, the three fax schemes, LZW, two of JPEG, two of Deflate, and PackBits. */
const COMPRESSIONS = [1, 2, 3, 4, 5, 6, 7, 8, 32946, 32773];
const [PREMULTIPLIED_ALPHA, STRAIGHT_ALPHA] = [1, 2];

const valuesOf = (page: IFD, tag: string): number[] => Array.from((page[tag] ?? []) as number[]);

type SampleReader = (x: number, y: number, sample: number) => number;

function unpack(file: ArrayBuffer, page: IFD, samples: number, bits: number): SampleReader {
  UTIF.decodeImage(file, page);
  const { data, width } = page;
  const rowBytes = Math.ceil((width * samples * bits) / 8);
  if (!(data?.length >= rowBytes * page.height)) throw new Error('some of its rows are missing');
  // UTIF leaves 16-bit samples little-endian; the high byte is the 8-bit value.
  if (bits >= 8) return (x, y, sample) => data[y * rowBytes + ((x * samples + sample + 1) * bits) / 8 - 1];
  return (x, y, sample) => {
    const bit = (x * samples + sample) * bits;
    return (data[y * rowBytes + (bit >> 3)] >> (8 - bits - (bit & 7))) & ((1 << bits) - 1);
  };
}

/** Unpacks each plane as a grey picture of its own. */
function unpackPlanes(file: ArrayBuffer, page: IFD, samples: number, bits: number): SampleReader {
  const planes = Array.from({ length: samples }, (_, plane) => {
    const grey: IFD = { ...page, [TAG.samples]: [1], [TAG.bits]: [bits] };
    for (const tag of PIECE_TAGS.filter((name) => name in page)) {
      const pieces = valuesOf(page, tag);
      grey[tag] = pieces.slice((plane * pieces.length) / samples, ((plane + 1) * pieces.length) / samples);
    }
    return unpack(file, grey, 1, bits);
  });
  return (x, y, sample) => planes[sample](x, y, 0);
}

function checkComplete(page: IFD, fileSize: number): void {
  const [stripOffsets, stripLengths, tileOffsets, tileLengths] = PIECE_TAGS.map((tag) => valuesOf(page, tag));
  const [offsets, lengths] = tileOffsets.length > 0 ? [tileOffsets, tileLengths] : [stripOffsets, stripLengths];
  if (offsets.some((offset, index) => offset + (lengths[index] ?? 0) > fileSize)) throw new Error('it is cut short');
}

/** The first page of a TIFF file, as stored. */
export async function decodeTiff(file: ArrayBuffer): Promise<Pixels> {
  // Ending the chain of pages at the first saves time, and a chain that loops would never end.
  const { end } = await readTiffDirectory(new ByteReader(new Uint8Array(file)));
  new Uint8Array(file).fill(0, end, end + 4);
  const [page] = UTIF.decode(file);
  const first = (tag: string, fallback: number): number => valuesOf(page, tag)[0] ?? fallback;
  const [bits, samples, compression] = [first(TAG.bits, 1), first(TAG.samples, 1), first(TAG.compression, 1)];
  const stated = first(TAG.photometric, WHITE_IS_ZERO);
  const model = stated === YCBCR && (compression === 6 || compression === 7) ? RGB : stated;
  const channels = CHANNELS[model];
  if (!COMPRESSIONS.includes(compression)) throw new Error(`TIFF compression ${compression} is not supported`);
  if (!channels || samples < channels) throw new Error(`TIFF colour model ${stated} is not supported`);
  if (![1, 2, 4, 8, 16].includes(bits) || first(TAG.sampleFormat, 1) !== 1) {
    throw new Error('only TIFF with unsigned integer samples of 1, 2, 4, 8 or 16 bits is supported');
  }
  checkComplete(page, file.byteLength);

  const read = (first(TAG.planar, 1) === 2 ? unpackPlanes : unpack)(file, page, samples, bits);
  const pixels = createPixels({ width: first('t256', 0), height: first('t257', 0) });
  const { data, width, height } = pixels;
  const scale = 255 / (2 ** Math.min(bits, 8) - 1);
  const palette = valuesOf(page, TAG.palette);
  const alphaKind = samples > channels ? first(TAG.extraSamples, STRAIGHT_ALPHA) : 0;
  const colorAt: SampleReader = (x, y, channel) => {
    if (model === RGB) return read(x, y, channel) * scale;
    if (model === CMYK) return ((255 - read(x, y, channel) * scale) * (255 - read(x, y, 3) * scale)) / 255;
    if (model === PALETTE) return palette[(channel * palette.length) / 3 + read(x, y, 0)] >> 8;
    return model === WHITE_IS_ZERO ? 255 - read(x, y, 0) * scale : read(x, y, 0) * scale;
  };
  for (let y = 0, next = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const alpha = alphaKind === 0 ? 255 : read(x, y, channels) * scale;
      const gain = alphaKind === PREMULTIPLIED_ALPHA ? 255 / Math.max(1, alpha) : 1;
      for (let channel = 0; channel < 3; channel++) data[next++] = colorAt(x, y, channel) * gain;
      data[next++] = alpha;
    }
  }
  return flattenOnWhite(pixels);
}
