// Swin's shifting, padding, cutting and merging, each as one table of row indices.
import { indexTable } from '../layers/tables';
import type { Size } from '../resample';

export interface WindowPlan {
  window: Size;
  shift: Size;
}

export interface WindowTables {
  /** For each token of each window, its row in the map, or -1 for padding. */
  cut: Int32Array;
  /** For each row of the map, its token. */
  restore: Int32Array;
  /** Tokens that only met through the shift's wrap-around lie in different regions. */
  regions?: Int32Array;
}

/** As in timm, the map is rolled first and padded to whole windows second. */
export function windowTables(size: Size, { window, shift }: WindowPlan): WindowTables {
  const key = [size, window, shift];
  const [height, width] = size;
  const [down, across] = size.map((length, axis) => Math.ceil(length / window[axis]));
  const area = window[0] * window[1];
  const tokens = down * across * area;
  const place = (token: number): Size => {
    const [index, inside] = [Math.floor(token / area), token % area];
    return [
      Math.floor(index / across) * window[0] + Math.floor(inside / window[1]),
      (index % across) * window[1] + (inside % window[1]),
    ];
  };
  const cut = indexTable(['cut', ...key], tokens, (token) => {
    const [y, x] = place(token);
    return y < height && x < width ? ((y + shift[0]) % height) * width + ((x + shift[1]) % width) : -1;
  });
  const restore = indexTable(['restore', ...key], height * width, (row) => {
    const y = (Math.floor(row / width) + height - (shift[0] % height)) % height;
    const x = ((row % width) + width - (shift[1] % width)) % width;
    return (
      (Math.floor(y / window[0]) * across + Math.floor(x / window[1])) * area +
      (y % window[0]) * window[1] +
      (x % window[1])
    );
  });
  if (shift[0] === 0 && shift[1] === 0) return { cut, restore };
  const regions = indexTable(['regions', ...key], tokens, (token) => {
    const [y, x] = place(token);
    return 2 * Number(y >= down * window[0] - shift[0]) + Number(x >= across * window[1] - shift[1]);
  });
  return { cut, restore, regions };
}

/** The grid of offsets between two tokens of a window. */
export function offsetGrid([height, width]: Size): Size {
  return [2 * height - 1, 2 * width - 1];
}

/** For each query and key of a window, the row of their offset in the bias table. */
export function offsetTable(window: Size): Int32Array {
  const [height, width] = window;
  const area = height * width;
  return indexTable(['offsets', window], area * area, (pair) => {
    const [query, key] = [Math.floor(pair / area), pair % area];
    const down = Math.floor(query / width) - Math.floor(key / width) + height - 1;
    return down * offsetGrid(window)[1] + (query % width) - (key % width) + width - 1;
  });
}

/** The four rows of each 2 x 2 square, column by column. An odd side is padded. */
export function mergeTable([height, width]: Size): Int32Array {
  const across = Math.ceil(width / 2);
  return indexTable(['merge', height, width], 4 * Math.ceil(height / 2) * across, (index) => {
    const square = index >> 2;
    const y = 2 * Math.floor(square / across) + (index & 1);
    const x = 2 * (square % across) + ((index >> 1) & 1);
    return y < height && x < width ? y * width + x : -1;
  });
}
