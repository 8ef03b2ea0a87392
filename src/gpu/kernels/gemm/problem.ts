// Convolutions and linear layers as matrix products, without ever building the matrix of patches.
//
//   pass     rows             columns          summed over
//   forward  output pixels    output channels  taps x input channels
//   input    input pixels     input channels   taps x output channels
//   filter   taps x channels  output channels  pixels
//
// The input gradient of a strided convolution runs as stride x stride phases, each of which skips the taps that never
// reach it. Every variant adds its terms in the same order, so a tuner's choice does not change the result.
import { chunksFor } from '../../architecture';
import { vectorType, type Width, widthFor } from '../../wgsl';
import { type Convolution, flopsOf } from '../convolution';

export type Pass = 'forward' | 'input' | 'filter';

export interface Problem {
  pass: Pass;
  convolution: Convolution;
  /** A plain matrix product: no taps, stride or padding. */
  pointwise: boolean;
  /** The access width of the source, which is x or dy, and of the product's columns. */
  sourceWidth: Width;
  columnWidth: Width;
  /** In floats, for one of `slices` equal products: groups times phases, or groups times splits. */
  rows: number;
  columns: number;
  depth: number;
  slices: number;
  /** How many partial filter gradients the pixels are split into. */
  splits: number;
  flops: number;
  integers: Record<string, number>;
}

/** On maps this small, a tile takes one position of many images, so that it can skip the taps that fall on padding. */
const SMALL_MAP = 256;

export function problemFor(pass: Pass, convolution: Convolution): Problem {
  const { inChannels, outChannels, groups, ...window } = convolution;
  const { batch, inHeight, inWidth, outHeight, outWidth, stride } = window;
  const taps = window.kernelHeight * window.kernelWidth;
  const pointwise = taps === 1 && stride === 1 && inHeight === outHeight && inWidth === outWidth;
  const backward = pass === 'input';
  const [source, columns] = (backward ? [outChannels, inChannels] : [inChannels, outChannels]).map(
    (count) => count / groups,
  );
  const [sourceWidth, columnWidth] = [widthFor(source), widthFor(columns)];
  const [gridHeight, gridWidth] = backward
    ? [Math.ceil(inHeight / stride), Math.ceil(inWidth / stride)]
    : [outHeight, outWidth];
  const positions = gridHeight * gridWidth;
  const pixels = batch * positions;
  const shared = { pass, convolution, pointwise, sourceWidth, columnWidth, columns, flops: flopsOf(convolution) };
  const integers = {
    ...window,
    groups,
    taps,
    positions,
    pixels,
    gridWidth,
    sourceUnits: source / sourceWidth,
    columnUnits: columns / columnWidth,
  };

  if (pass !== 'filter') {
    const phases = backward ? stride ** 2 : 1;
    const order =
      positions <= SMALL_MAP
        ? { imageDivisor: 1, positionDivisor: batch }
        : { imageDivisor: positions, positionDivisor: 1 };
    return {
      ...shared,
      rows: pixels,
      depth: (taps * source) / phases,
      slices: groups * phases,
      splits: 1,
      integers: { ...integers, ...order },
    };
  }
  // A split is a range of pixels for a matrix product, and a range of positions in every image otherwise.
  const length = pointwise ? pixels : positions;
  const splitLength = Math.ceil(
    length / Math.min(length, chunksFor(pixels, Math.ceil((taps * source * outChannels) / 32), 64)),
  );
  const splits = Math.ceil(length / splitLength);
  return {
    ...shared,
    rows: taps * source,
    depth: pixels / splits,
    slices: groups * splits,
    splits,
    integers: { ...integers, splitLength },
  };
}

/** What the code of any variant depends on. */
export function structureOf({ pass, pointwise, sourceWidth, columnWidth }: Problem): string {
  return `${pass} ${pointwise ? 'pointwise' : 'windowed'} ${sourceWidth}${columnWidth}`;
}

/** Indexing for the forward and input passes, which bind `source`, `weight` and `result`. */
function gatherIndexing({ pass, pointwise, sourceWidth, columnWidth }: Problem): string {
  const forward = pass === 'forward';
  const sourceSize = forward ? 'vec2i(u.inHeight, u.inWidth)' : 'vec2i(u.outHeight, u.outWidth)';
  const windowed = /* wgsl */ `
    fn locate(row: i32, phase: vec2i) -> Row {
      let image = (row / u.imageDivisor) % u.batch;
      let position = (row / u.positionDivisor) % u.positions;
      let y = position / u.gridWidth;
      let cell = vec2i(y, position - y * u.gridWidth);
      let size = ${forward ? 'vec2i(u.outHeight, u.outWidth)' : 'vec2i(u.inHeight, u.inWidth)'};
      let at = ${forward ? 'cell' : 'cell * u.stride + phase'};
      let pixel = select(-1, (image * size.x + at.x) * size.y + at.y, row < u.pixels && all(at < size));
      return Row(image, ${forward ? 'cell * u.stride' : 'cell'}, pixel);
    }
    // Where a tap looks, relative to a row's origin. The third component says whether it reaches this phase at all.
    fn tapShift(tap: i32, phase: vec2i) -> vec3i {
      let y = tap / u.kernelWidth;
      let reach = vec2i(y, tap - y * u.kernelWidth) * u.dilation - vec2i(u.padTop, u.padLeft);
      ${
        forward
          ? 'return vec3i(reach, 1);'
          : `let shift = (phase - reach) / u.stride;
             return vec3i(shift, i32(all(shift * u.stride == phase - reach)));`
      }
    }
    // The source pixel under a tap, or -1 on padding.
    fn sourcePixel(row: Row, shift: vec2i) -> i32 {
      let at = row.origin + shift;
      let size = ${sourceSize};
      return select(-1, (row.image * size.x + at.x) * size.y + at.y, all(vec2u(at) < vec2u(size)));
    }`;
  const plain = /* wgsl */ `
    fn locate(row: i32, phase: vec2i) -> Row { return Row(min(row, u.pixels - 1), vec2i(0), select(-1, row, row < u.pixels)); }
    fn tapShift(tap: i32, phase: vec2i) -> vec3i { return vec3i(0, 0, 1); }
    fn sourcePixel(row: Row, shift: vec2i) -> i32 { return row.image; }`;
  return /* wgsl */ `
    // pixel is where the row's result goes, or -1 for a row past the edge.
    struct Row { image: i32, origin: vec2i, pixel: i32 }
    ${pointwise ? plain : windowed}
    fn phaseOf(index: i32) -> vec2i { return ${forward || pointwise ? 'vec2i(0)' : 'vec2i(index / u.stride, index % u.stride)'}; }
    // A filter's channel counts floats, and its output unit counts vectors.
    fn weightIndex(tap: i32, group: i32, channel: i32, unit: i32) -> i32 {
      ${
        forward
          ? `return ((tap * u.sourceUnits * ${sourceWidth} + channel) * u.groups + group) * u.columnUnits + unit;`
          : `return ((tap * u.columnUnits * ${columnWidth} + channel) * u.groups + group) * u.sourceUnits + unit;`
      }
    }
    fn store(pixel: i32, group: i32, column: i32, sum: C) {
      if (pixel >= 0 && column < u.columnUnits) {
        set_result((pixel * u.groups + group) * u.columnUnits + column, sum);
      }
    }`;
}

/** Indexing for the filter pass, which binds `source`, `dy` and `result`. */
function filterIndexing({ pointwise, sourceWidth }: Problem): string {
  return /* wgsl */ `
    // One vector of rows: where its tap looks, and which unit of a source pixel it reads.
    struct RowUnit { shift: vec2i, unit: i32 }
    fn locate(index: i32, group: i32) -> RowUnit {
      let clamped = min(index, u.taps * u.sourceUnits - 1);
      let tap = clamped / u.sourceUnits;
      let shift = vec2i(tap / u.kernelWidth, tap % u.kernelWidth) * u.dilation - vec2i(u.padTop, u.padLeft);
      return RowUnit(shift, group * u.sourceUnits + clamped - tap * u.sourceUnits);
    }
    fn originOf(position: i32) -> vec2i {
      let y = position / u.outWidth;
      return vec2i(y, position - y * u.outWidth) * u.stride;
    }
    // The index of a row unit within one source image, or -1 on padding.
    fn sourceOffset(row: RowUnit, origin: vec2i) -> i32 {
      ${
        pointwise
          ? 'return row.unit;'
          : `let at = origin + row.shift;
             let inside = all(vec2u(at) < vec2u(vec2i(u.inHeight, u.inWidth)));
             return select(-1, (at.x * u.inWidth + at.y) * u.groups * u.sourceUnits + row.unit, inside);`
      }
    }
    // A matrix product counts each pixel as an image of its own.
    fn sourceImageStep() -> i32 { return ${pointwise ? '' : 'u.inHeight * u.inWidth * '}u.groups * u.sourceUnits; }
    fn dyImageStep() -> i32 { return ${pointwise ? '' : 'u.positions * '}u.groups * u.columnUnits; }
    fn store(split: i32, row: i32, group: i32, column: i32, sum: C) {
      let rows = u.taps * u.sourceUnits * ${sourceWidth};
      if (row < rows && column < u.columnUnits) {
        set_result(((split * rows + row) * u.groups + group) * u.columnUnits + column, sum);
      }
    }`;
}

/** The WGSL that all variants share. `S` is the source's vector type and `C` the columns'. */
export function indexingCode(problem: Problem, hasBias: boolean): string {
  return /* wgsl */ `
    alias S = ${vectorType(problem.sourceWidth)};
    alias C = ${vectorType(problem.columnWidth)};
    fn biasOf(group: i32, column: i32) -> C {
      return ${hasBias ? 'bias(group * u.columnUnits + min(column, u.columnUnits - 1))' : 'C(0)'};
    }
    ${problem.pass === 'filter' ? filterIndexing(problem) : gatherIndexing(problem)}`;
}

/** One component of a value that may be a scalar. */
export function component(value: string, width: Width, index: number): string {
  return width === 4 ? `${value}[${index}]` : value;
}
