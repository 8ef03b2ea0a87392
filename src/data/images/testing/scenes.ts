// Generated images for the tests that run in a browser.
import { Random } from '../../../common/random';

function drawn(width, height, draw) {
  const canvas = new OffscreenCanvas(Math.round(width), Math.round(height));
  draw(canvas.getContext('2d', { willReadFrequently: true }));
  return canvas;
}

export const jpegOf = (canvas, quality = 0.9) => canvas.convertToBlob({ type: 'image/jpeg', quality });

/** Overlapping discs, as busy as a photo. `shift` pans across them, in pixels. */
export const scene = (seed, { width = 160, height = 120, shift = 0 } = {}) =>
  drawn(width, height, (context) => {
    const random = new Random('scene', seed);
    context.fillRect(0, 0, width, height);
    for (let disc = 0; disc < 150; disc++) {
      context.fillStyle = `hsl(${random.uniform(0, 360)} 60% ${random.uniform(15, 85)}% / 0.7)`;
      context.beginPath();
      context.arc(
        random.uniform(0, 1.5 * width) - shift,
        random.uniform(0, height),
        random.uniform(0.04, 0.2) * height,
        0,
        7,
      );
      context.fill();
    }
  });

/** A black arrow on white that points one of four ways, at a random place and size. */
export const arrow = (seed) =>
  drawn(64, 64, (context) => {
    const random = new Random('arrow', seed);
    context.fillStyle = 'white';
    context.fillRect(0, 0, 64, 64);
    context.translate(random.uniform(26, 38), random.uniform(26, 38));
    context.rotate((seed * Math.PI) / 2);
    context.scale(...Array(2).fill(random.uniform(0.7, 1.1)));
    context.fillStyle = 'black';
    context.fill(new Path2D('M-20 -3H6V-10L20 0L6 10V3H-20Z'));
  });

/** A copy at another scale, less a share of each side: left, right, top and bottom. */
export function copyOf(source, { scale = 1, crop: [left, right, top, bottom] = [0, 0, 0, 0] }) {
  const [width, height] = [source.width * (1 - left - right), source.height * (1 - top - bottom)];
  return drawn(width * scale, height * scale, (context) => {
    context.imageSmoothingQuality = 'high';
    const { canvas } = context;
    context.drawImage(
      source,
      left * source.width,
      top * source.height,
      width,
      height,
      0,
      0,
      canvas.width,
      canvas.height,
    );
  });
}

/** A JPEG file with an EXIF segment that states an orientation. */
export function withOrientation(jpeg, orientation) {
  const tiff = [0x4d, 0x4d, 0, 42, 0, 0, 0, 8, 0, 1, 1, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0, 0, 0, 0, 0];
  const segment = Uint8Array.of(0xff, 0xe1, 0, 8 + tiff.length, ...new TextEncoder().encode('Exif\0\0'), ...tiff);
  return new Blob([jpeg.slice(0, 2), segment, jpeg.slice(2)]);
}
