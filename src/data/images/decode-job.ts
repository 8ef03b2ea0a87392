import { draftScale, resize, type ResizedImage, type Resizing } from '../transforms/resizing';
import { type Appearance, appearanceOf, THUMBNAIL_SIDE } from './appearance';
import { decodeImage } from './decode';
import { decodeDraft } from './decode-draft';
import type { Pixels, Size } from './pixels';
import { resample } from './resample';

interface Jobs {
  inspect: { settings: undefined; result: Appearance };
  resize: { settings: Resizing; result: ResizedImage };
  thumbnail: { settings: { maxSide: number }; result: Blob };
}

export type JobKind = keyof Jobs;
export type JobResult<Kind extends JobKind> = Jobs[Kind]['result'];

/** Decoding a file and making something small of it, as a message that a worker can take. */
export interface DecodeJob<Kind extends JobKind = JobKind> {
  kind: Kind;
  file: Blob | Uint8Array<ArrayBuffer>;
  name: string;
  settings: Jobs[Kind]['settings'];
}

/** A JPEG file of the pixels, which every browser can show. */
export function encodeJpeg({ data, width, height }: Pixels): Promise<Blob> {
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d', { willReadFrequently: true })!.putImageData(new ImageData(data, width, height), 0, 0);
  return canvas.convertToBlob({ type: 'image/jpeg', quality: 0.9 });
}

const JOBS: { [Kind in JobKind]: (job: DecodeJob<Kind>) => Promise<JobResult<Kind>> } = {
  async inspect({ file, name }) {
    // Fewer pixels would let the decoder's rounding of the size shift the thumbnail.
    const scaleFor = ({ width, height }: Size): number => (3 * THUMBNAIL_SIDE) / Math.min(width, height);
    return appearanceOf((await decodeDraft(file, name, scaleFor)).pixels);
  },
  async resize({ file, name, settings }) {
    if (!settings.draft)
      return resize(await decodeImage(file instanceof Blob ? file : new Blob([file]), name), settings);
    const { pixels, original } = await decodeDraft(file, name, (size) => draftScale(size, settings));
    return resize(pixels, settings, original);
  },
  async thumbnail({ file, name, settings: { maxSide } }) {
    const scaleFor = ({ width, height }: Size): number => Math.min(1, maxSide / Math.max(width, height));
    const { pixels, original } = await decodeDraft(file, name, scaleFor);
    const [width, height] = [original.width, original.height].map((side) =>
      Math.max(1, Math.round(side * scaleFor(original))),
    );
    return encodeJpeg(resample(pixels, { width, height }, 'bilinear'));
  },
};

export function runJob<Kind extends JobKind>(job: DecodeJob<Kind>): Promise<JobResult<Kind>> {
  return JOBS[job.kind](job);
}
