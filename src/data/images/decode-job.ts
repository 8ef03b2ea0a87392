import { resize, type ResizedImage, type Resizing } from '../transforms/resizing';
import { decodeImage } from './decode';
import type { Pixels, Size } from './pixels';
import { resample } from './resample';

interface Jobs {
  verify: { settings: undefined; result: Size };
  resize: { settings: Resizing; result: ResizedImage };
  thumbnail: { settings: { maxSide: number }; result: Blob };
}

export type JobKind = keyof Jobs;
export type JobResult<Kind extends JobKind> = Jobs[Kind]['result'];

/** Decoding a file and making something small of it, as a message that a worker can take. */
export interface DecodeJob<Kind extends JobKind = JobKind> {
  kind: Kind;
  file: Blob;
  name: string;
  settings: Jobs[Kind]['settings'];
}

/** A JPEG file of the pixels, which every browser can show. */
export function encodeJpeg({ data, width, height }: Pixels): Promise<Blob> {
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d', { willReadFrequently: true })!.putImageData(new ImageData(data, width, height), 0, 0);
  return canvas.convertToBlob({ type: 'image/jpeg', quality: 0.9 });
}

const FINISH: {
  [Kind in JobKind]: (pixels: Pixels, settings: Jobs[Kind]['settings']) => JobResult<Kind> | Promise<JobResult<Kind>>;
} = {
  verify: ({ width, height }) => ({ width, height }),
  resize,
  thumbnail: (pixels, { maxSide }) => {
    const scale = Math.min(1, maxSide / Math.max(pixels.width, pixels.height));
    const [width, height] = [pixels.width, pixels.height].map((side) => Math.max(1, Math.round(side * scale)));
    return encodeJpeg(resample(pixels, { width, height }, 'bilinear'));
  },
};

export async function runJob<Kind extends JobKind>({
  kind,
  file,
  name,
  settings,
}: DecodeJob<Kind>): Promise<JobResult<Kind>> {
  return FINISH[kind](await decodeImage(file, name), settings);
}
