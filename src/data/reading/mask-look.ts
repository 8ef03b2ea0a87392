import { headerOf } from '../formats/peek';
import { readBytes, type SourceFile } from '../sources/source-file';

export interface Look {
  /** It has a few colours, or large areas of one. */
  isFlat: boolean;
  /** It stores grey levels or a palette's numbers. */
  isGrey: boolean;
  /** Counted up to a limit. */
  colours: number;
}

const FEW_COLOURS = 16;
const MOST_PIXELS = 2 ** 24;
/** Flat areas compress to far less. */
const MOST_BYTES_A_PIXEL = 0.5;

/** What the stored values of a PNG file are like. Undefined for other formats, which are not decoded here. */
export async function lookOf(file: SourceFile): Promise<Look | undefined> {
  const header = await headerOf(file);
  const pixels = header ? header.width * header.height : 0;
  if (header?.format !== 'png' || pixels > MOST_PIXELS) return undefined;
  if (file.size > 2048 + pixels * MOST_BYTES_A_PIXEL) return { isFlat: false, isGrey: false, colours: FEW_COLOURS + 1 };
  const { decode } = await import('fast-png');
  const png = await readBytes(file)
    .then(decode)
    .catch(() => undefined);
  if (!png) return undefined;
  const { data, channels } = png;
  const colours = new Set<number>();
  let [changes, previous, isGrey] = [0, -1, true];
  for (let at = 0; at < data.length; at += channels) {
    const [red, green, blue] = [data[at], data[at + (channels > 2 ? 1 : 0)], data[at + (channels > 2 ? 2 : 0)]];
    const colour = (red * 65_536 + green) * 65_536 + blue;
    if (colour === previous) continue;
    [changes, previous] = [changes + 1, colour];
    isGrey &&= red === green && green === blue;
    if (colours.size <= FEW_COLOURS) colours.add(colour);
  }
  return { isFlat: colours.size <= FEW_COLOURS || changes < pixels / 10, isGrey, colours: colours.size };
}
