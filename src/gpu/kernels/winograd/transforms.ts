// The kernels into and out of Winograd's domain. Each thread computes L X L^T for one small matrix X of vectors.
import type * as tf from '@tensorflow/tfjs';
import { architecture } from '../../architecture';
import { type Binding, launch } from '../../launch';
import { allocate } from '../../tensors';
import { unroll, type Width } from '../../wgsl';
import { type Fusion, fusionParts } from '../conv-fusion';
import { type Matrix, POINT_ONE, type TileSize, transformsFor, transposed } from './matrices';

/** How tiles cover a batch of results. */
export type Tiling = { size: TileSize; batch: number; down: number; across: number };

export const tileCount = ({ batch, down, across }: Tiling): number => batch * down * across;

/** 36 vectors would crowd a GPU's registers, and its loads coalesce as well by the float. */
const widthOf = (size: TileSize): Width => (size === 4 && architecture() === 'gpu' ? 1 : 4);

function combination(factors: number[], term: (index: number) => string): string {
  return factors
    .flatMap((factor, index) => {
      const magnitude = Math.abs(factor) === 1 ? '' : `${Math.abs(factor)} * `;
      return factor === 0 ? [] : [`${factor < 0 ? '-' : '+'} ${magnitude}${term(index)}`];
    })
    .join(' ')
    .replace(/^\+ /, '');
}

/** L X L^T. `read` gives an entry of X, and `write` takes one of the result. */
function sandwich(
  matrix: Matrix,
  read: (i: number, j: number) => string,
  write: (i: number, j: number, value: string) => string,
): string {
  const [outputs, inputs] = [matrix.length, matrix[0].length];
  const oneColumn = (j: number): string => /* wgsl */ `
    ${unroll(inputs, (i) => `let x${i}_${j} = ${read(i, j)};`)}
    ${unroll(outputs, (i) => `let t${i}_${j} = ${combination(matrix[i], (k) => `x${k}_${j}`)};`)}`;
  const oneResult = (i: number, j: number): string =>
    write(
      i,
      j,
      combination(matrix[j], (k) => `t${i}_${k}`),
    );
  return unroll(inputs, oneColumn) + unroll(outputs, (i) => unroll(outputs, (j) => oneResult(i, j)));
}

/** The entry point of a thread for each unit of each tile. `first` indexes the tile's first point. */
function forEachTile({ size }: Tiling, body: string): string {
  return /* wgsl */ `
    fn run(thread: i32) {
      let tile = thread / u.units;
      let unit = thread - tile * u.units;
      let line = tile / u.across;
      let image = line / u.down;
      let corner = vec2i(line - image * u.down, tile - line * u.across) * ${size};
      let first = tile * ${(size + 2) ** 2} * u.units + unit;
      ${body}
    }`;
}

/**
 * [tiles, points x channels], from the patches of an image whose `padding` is [top, left]. Without a padding, from the
 * tiles of an output's gradient.
 */
export function transformImages(tiling: Tiling, source: tf.Tensor, fusion: Fusion, padding?: number[]): tf.Tensor {
  const { size, down, across } = tiling;
  const [, height, rowLength, channels] = source.shape;
  const [side, width, [padTop, padLeft]] = [size + 2, widthOf(size), padding ?? [0, 0]];
  const result = allocate([tileCount(tiling), side ** 2 * channels]);
  const fused = fusionParts(fusion, source, width, width);
  const code = (): string => {
    const matrix = transformsFor(size)[padding ? 'image' : 'output'];
    const body = /* wgsl */ `
      ${fusion.sourceAffine ? 'let scale = sourceScale(unit);' : ''}
      ${unroll(matrix[0].length, (i) => `let y${i} = corner.x + ${i} - u.padTop; let safeY${i} = clamp(y${i}, 0, u.height - 1);`)}
      ${unroll(matrix[0].length, (j) => `let x${j} = corner.y + ${j} - u.padLeft; let safeX${j} = clamp(x${j}, 0, u.rowLength - 1);`)}
      ${sandwich(
        matrix,
        (i, j) =>
          `load(((image * u.height + safeY${i}) * u.rowLength + safeX${j}) * u.units + unit) * f32((safeY${i} == y${i}) & (safeX${j} == x${j}))`,
        (i, j, value) =>
          `set_result(first + ${i * side + j} * u.units, (${value})${fusion.sourceAffine ? ' * scale' : ''});`,
      )}`;
    return fused.code() + forEachTile(tiling, body);
  };
  launch(
    { name: padding ? 'winogradImages' : 'winogradGradients', variant: `${size} ${fused.variant}`, code },
    {
      reads: fused.reads,
      writes: { result },
      width,
      integers: { units: channels / width, down, across, height, rowLength, padTop, padLeft, ...fused.integers },
      threads: (tileCount(tiling) * channels) / width,
    },
  );
  return result;
}

/** From [tiles, points x channels] back to images, through the fusion's epilogue. */
export function restoreImages(tiling: Tiling, source: tf.Tensor, result: Binding, fusion: Fusion): void {
  const { size, down, across } = tiling;
  const [, height, rowLength, channels] = result.tensor.shape;
  const fused = fusionParts(fusion, source, 4, 4);
  const store = (i: number, j: number, value: string): string => /* wgsl */ `
    if ((corner.x + ${i} < u.height) & (corner.y + ${j} < u.rowLength)) {
      finish(start + (${i} * u.rowLength + ${j}) * u.units, ${value}, terms);
    }`;
  const body = (): string => /* wgsl */ `
    let start = ((image * u.height + corner.x) * u.rowLength + corner.y) * u.units + unit;
    let terms = affineOf(unit);
    ${sandwich(transposed(transformsFor(size).output), (i, j) => `source(first + ${i * (size + 2) + j} * u.units)`, store)}`;
  launch(
    {
      name: 'winogradOutput',
      variant: `${size} ${fused.variant}`,
      code: () => fused.code() + forEachTile(tiling, body()),
    },
    {
      reads: fused.reads,
      writes: { result, ...fused.writes },
      width: 4,
      integers: { units: channels / 4, down, across, height, rowLength, ...fused.integers },
      threads: (tileCount(tiling) * channels) / 4,
    },
  );
}

/** [input channels, points x output channels], from a filter that may be `turned` by half a turn first. */
export function transformFilter(size: TileSize, weight: tf.Tensor, turned: boolean): tf.Tensor {
  const [, , inChannels, outChannels] = weight.shape;
  const [side, width] = [size + 2, widthOf(size)];
  const result = allocate([inChannels, side ** 2 * outChannels]);
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let channel = thread / u.units;
      let first = channel * ${side ** 2 - 1} * u.units + thread;
      let firstTap = thread + u.turned * 8 * u.threadCount;
      let tapStep = (1 - 2 * u.turned) * u.threadCount;
      ${sandwich(
        transformsFor(size).filter,
        (i, j) => `weight(firstTap + ${3 * i + j} * tapStep)`,
        (i, j, value) => `set_result(first + ${i * side + j} * u.units, ${value});`,
      )}
    }`;
  const units = outChannels / width;
  launch(
    { name: 'winogradFilter', variant: `${size}`, code },
    {
      reads: { weight },
      writes: { result },
      width,
      integers: { units, turned: Number(turned) },
      threads: inChannels * units,
    },
  );
  return result;
}

/** From each chunk's [input channels (+ totals), points x output channels] to its share of a filter's gradient. */
export function restoreFilter(size: TileSize, source: tf.Tensor, result: Binding, withTotals: boolean): void {
  const [chunks, rows, , outChannels] = source.shape;
  const [side, width] = [size + 2, widthOf(size)];
  const [channels, units] = [rows - Number(withTotals), outChannels / width];
  const totals = /* wgsl */ `
    if (channel == 0) {
      let total = source(first + (u.channels * ${side ** 2} + ${POINT_ONE * (side + 1)}) * u.units);
      set_result(start + 9 * u.channels * u.units, total);
    }`;
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let unit = thread % u.units;
      let channel = (thread / u.units) % u.channels;
      let chunk = thread / (u.units * u.channels);
      let first = (chunk * u.rows + channel) * ${side ** 2} * u.units + unit;
      let start = (chunk * (8 * u.channels + u.rows) + channel) * u.units + unit;
      ${sandwich(
        transposed(transformsFor(size).filter),
        (i, j) => `source(first + ${i * side + j} * u.units)`,
        (i, j, value) => `set_result(start + ${3 * i + j} * u.channels * u.units, ${value});`,
      )}
      ${withTotals ? totals : ''}
    }`;
  launch(
    { name: 'winogradFilterGradient', variant: `${size} ${withTotals}`, code },
    {
      reads: { source },
      writes: { result },
      width,
      integers: { units, channels, rows },
      threads: chunks * channels * units,
    },
  );
}
