// Transforms touch no pixels. They add to a plan: one affine map for all geometry, then a list of colour steps. So a
// image is resampled once however many transforms apply, a batch takes one kernel, and boxes follow the same map.
import type { Pixels, Size } from '../images/pixels';
import { type Affine, compose, mapCorners, scaling, translation } from './affine';
import type { Corners, Layout } from './layout';

/** Colours run from 0 to 255 in every step. */
export type Step =
  /** 256 entries of red, green, blue and one unused byte. */
  | { kind: 'table'; table: Uint8Array<ArrayBuffer> }
  /** Three rows that each give one channel. */
  | { kind: 'matrix'; rows: readonly number[] }
  | { kind: 'erase'; corners: Corners };

/** How one image becomes one square input. */
export class Plan {
  /** From the pixels of `source` to those of the input. */
  matrix: Affine;
  /** 0 is smoothed, 1 unchanged and 2 sharpened, as in Pillow's `ImageEnhance.Sharpness`. */
  sharpness = 1;
  readonly steps: Step[] = [];

  constructor(
    readonly source: Pixels,
    readonly size: number,
    { left, top, width, height }: Layout = { left: 0, top: 0, width: source.width, height: source.height },
  ) {
    this.matrix = compose(scaling(width / source.width, height / source.height), translation(left, top));
  }

  /** Around the whole image, in the input's pixels. */
  get bounds(): Corners {
    return mapCorners(this.matrix, [0, 0, this.source.width, this.source.height]);
  }

  /** The part of the input that the image covers. */
  get visible(): Corners {
    return this.clip(this.bounds);
  }

  move(map: Affine): void {
    this.matrix = compose(this.matrix, map);
  }

  /** Applies a map about the middle of the visible image, so that a letterbox's padding stays where it is. */
  moveInPlace(map: Affine): void {
    const [x1, y1, x2, y2] = this.visible;
    const [x, y] = [(x1 + x2) / 2, (y1 + y2) / 2];
    this.move(compose(compose(translation(-x, -y), map), translation(x, y)));
  }

  /** Sends each channel through a curve. Curves in a row merge into one table. */
  mapChannels(curve: (value: number, channel: number) => number): void {
    const last = this.steps.at(-1);
    const table = last?.kind === 'table' ? last.table : new Uint8Array(1024).map((_, index) => index >> 2);
    for (let entry = 0; entry < 1024; entry += 4) {
      for (let channel = 0; channel < 3; channel++) {
        table[entry + channel] = Math.min(255, Math.max(0, curve(table[entry + channel], channel)));
      }
    }
    if (last?.kind !== 'table') this.steps.push({ kind: 'table', table });
  }

  /** From the pixels of the original image to those of the input. `source` must show all of it, at any scale. */
  mapFrom(original: Size): Affine {
    return compose(scaling(this.source.width / original.width, this.source.height / original.height), this.matrix);
  }

  /** The part of a rectangle that lies inside the input. */
  clip(corners: Corners): Corners {
    return corners.map((value) => Math.min(this.size, Math.max(0, value))) as Corners;
  }
}
