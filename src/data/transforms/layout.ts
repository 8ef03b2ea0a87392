import { roundHalfEven } from '../../common/rounding';
import type { Size } from '../images/pixels';
import type { Preprocessing } from './preprocessing';

/** Where a whole image lands in the model's input. It may overhang the input, or leave part of it empty. */
export interface Layout extends Size {
  left: number;
  top: number;
}

/** A rectangle as `[x1, y1, x2, y2]`. */
export type Corners = [number, number, number, number];

function fitInside({ width, height }: Size, side: number): Size {
  const ratio = Math.max(width, height) / side;
  return { width: Math.max(1, roundHalfEven(width / ratio)), height: Math.max(1, roundHalfEven(height / ratio)) };
}

function resizeShorterSide({ width, height }: Size, side: number): Size {
  return width <= height
    ? { width: side, height: Math.trunc((side * height) / width) }
    : { width: Math.trunc((side * width) / height), height: side };
}

/** timm's evaluation rule, to the pixel: the size that an image is resized to, and where it then lies. */
export function layOut(original: Size, { imageSize, cropPct, cropMode }: Preprocessing): Layout {
  if (cropMode === 'letterbox') return { ...fitInside(original, imageSize), left: 0, top: 0 };
  const side = Math.max(1, Math.floor(imageSize / cropPct));
  const { width, height } = {
    center: resizeShorterSide(original, side),
    border: fitInside(original, side),
    squash: { width: side, height: side },
  }[cropMode];
  const centre = (length: number): number =>
    length < imageSize ? Math.floor((imageSize - length) / 2) : 0 - roundHalfEven((length - imageSize) / 2);
  return { width, height, left: centre(width), top: centre(height) };
}

/** Maps a rectangle of the model's input to the original image's pixels, clipped to the image. */
export function toOriginalPixels([x1, y1, x2, y2]: Corners, original: Size, preprocessing: Preprocessing): Corners {
  const { left, top, width, height } = layOut(original, preprocessing);
  const share = (value: number): number => Math.min(1, Math.max(0, value));
  const x = (value: number): number => share((value - left) / width) * original.width;
  const y = (value: number): number => share((value - top) / height) * original.height;
  return [x(x1), y(y1), x(x2), y(y2)];
}
