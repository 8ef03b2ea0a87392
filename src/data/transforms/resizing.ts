import { createPixels, type Pixels, type Size, wordsOf } from '../images/pixels';
import { resample } from '../images/resample';
import { layOut } from './layout';
import type { Preprocessing } from './preprocessing';

/** What a decoded image is cut down to: exactly the model's input, or a whole working copy for augmentation. */
export type Resizing = ({ preprocessing: Preprocessing } | { maxPixels: number }) & {
  /** Lets a large image be decoded at a reduced scale, which is quicker and gives nearly the same pixels. */
  draft?: boolean;
};

/** A draft is this much larger than what is made of it, so that the last filter still shapes the result. */
const DRAFT_MARGIN = 1.2;

export interface ResizedImage {
  pixels: Pixels;
  original: Size;
}

/** The model's input as bytes. A letterbox comes without its padding, which is no whole byte value. */
function applyRule(source: Pixels, original: Size, preprocessing: Preprocessing): Pixels {
  const { imageSize, cropMode, interpolation, mean } = preprocessing;
  const layout = layOut(original, preprocessing);
  const [width, height] = [Math.min(imageSize, layout.width), Math.min(imageSize, layout.height)];
  const region = { left: Math.max(0, -layout.left), top: Math.max(0, -layout.top), width, height };
  const visible = resample(source, layout, interpolation, region);
  if (cropMode === 'letterbox' || (width === imageSize && height === imageSize)) return visible;

  const padded = createPixels({ width: imageSize, height: imageSize });
  // timm pads a border with the mean; its other crops pad, when they must, with black.
  padded.data.set([...mean.map((value) => (cropMode === 'border' ? value * 255 : 0)), 255]);
  const [from, to] = [wordsOf(visible), wordsOf(padded)];
  to.fill(to[0]);
  const corner = Math.max(0, layout.top) * imageSize + Math.max(0, layout.left);
  for (let y = 0; y < height; y++) to.set(from.subarray(y * width, (y + 1) * width), corner + y * imageSize);
  return padded;
}

function shrinkToArea(source: Pixels, original: Size, maxPixels: number): Pixels {
  const scale = Math.sqrt(maxPixels / (original.width * original.height));
  if (scale >= 1) return source;
  const width = Math.min(maxPixels, Math.max(1, Math.floor(original.width * scale)));
  const height = Math.max(1, Math.floor(Math.min(original.height * scale, maxPixels / width)));
  return resample(source, { width, height }, 'bilinear');
}

/** The least scale at which an image of this size may be decoded. */
export function draftScale(original: Size, resizing: Resizing): number {
  if ('maxPixels' in resizing) return DRAFT_MARGIN * Math.sqrt(resizing.maxPixels / (original.width * original.height));
  // A draft is smoothed, which the nearest pixel never is.
  if (resizing.preprocessing.interpolation === 'nearest') return 1;
  const { width, height } = layOut(original, resizing.preprocessing);
  return DRAFT_MARGIN * Math.max(width / original.width, height / original.height);
}

/** `source` shows the whole of an image whose size is `original`, at any scale. */
export function resize(source: Pixels, resizing: Resizing, { width, height }: Size = source): ResizedImage {
  const original = { width, height };
  const pixels =
    'maxPixels' in resizing
      ? shrinkToArea(source, original, resizing.maxPixels)
      : applyRule(source, original, resizing.preprocessing);
  return { pixels, original };
}
