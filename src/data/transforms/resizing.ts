import { createPixels, type Pixels, type Size, wordsOf } from '../images/pixels';
import { resample } from '../images/resample';
import { layOut } from './layout';
import type { Preprocessing } from './preprocessing';

/** What a decoded image is cut down to: exactly the model's input, or a whole working copy for augmentation. */
export type Resizing = { preprocessing: Preprocessing } | { maxPixels: number };

export interface ResizedImage {
  pixels: Pixels;
  original: Size;
}

/** The model's input as bytes. A letterbox comes without its padding, which is no whole byte value. */
function applyRule(source: Pixels, preprocessing: Preprocessing): Pixels {
  const { imageSize, cropMode, interpolation, mean } = preprocessing;
  const layout = layOut(source, preprocessing);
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

function shrinkToArea(source: Pixels, maxPixels: number): Pixels {
  const scale = Math.sqrt(maxPixels / (source.width * source.height));
  if (scale >= 1) return source;
  const width = Math.min(maxPixels, Math.max(1, Math.floor(source.width * scale)));
  const height = Math.max(1, Math.floor(Math.min(source.height * scale, maxPixels / width)));
  return resample(source, { width, height }, 'bilinear');
}

export function resize(source: Pixels, resizing: Resizing): ResizedImage {
  const pixels =
    'maxPixels' in resizing ? shrinkToArea(source, resizing.maxPixels) : applyRule(source, resizing.preprocessing);
  return { pixels, original: { width: source.width, height: source.height } };
}
