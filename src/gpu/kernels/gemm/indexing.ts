// Where a product's rows and columns lie in memory. All variants share this. index.ts explains the words.
import type { Width } from '../../wgsl';
import type { Problem } from './problem';

/** What a fused launch asks of the tiles themselves. */
export interface Extras {
  withTotals: boolean;
  scalesSource: boolean;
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
    fn termsOf(group: i32, column: i32) -> Affine { return affineOf(group * u.columnUnits + min(column, u.columnUnits - 1)); }
    fn store(pixel: i32, group: i32, column: i32, sum: C, terms: Affine) {
      if (pixel >= 0 && column < u.columnUnits) {
        finish((pixel * u.groups + group) * u.columnUnits + column, sum, terms);
      }
    }`;
}

/** Indexing for the filter pass, which binds `source`, `dy` and `result`. */
function filterIndexing({ pointwise, sourceWidth }: Problem, { withTotals }: Extras): string {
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
    // The start and end of a split: in pixels for a matrix product, and in positions otherwise.
    fn splitRange(split: i32) -> vec2i {
      let segment = split / u.segmentSplits;
      let start = (split - segment * u.segmentSplits) * u.splitLength;
      return segment * u.segmentLength + vec2i(start, min(start + u.splitLength, u.segmentLength));
    }
    fn splitPixels(split: i32) -> vec2i { return splitRange(split)${pointwise ? '' : ' * u.batch'}; }
    // A split's pixels run through all images at one position, then at the next. This gives the image and position.
    fn placeOf(pixel: i32) -> vec2i { return ${pointwise ? 'vec2i(pixel, 0)' : 'vec2i(pixel % u.batch, pixel / u.batch)'}; }
    fn dyStart(pixel: i32, group: i32) -> i32 {
      let place = placeOf(pixel);
      return place.x * dyImageStep() + (place.y * u.groups + group) * u.columnUnits;
    }
    fn rowCount() -> i32 { return u.taps * u.sourceUnits * ${sourceWidth}; }
    fn resultIndex(split: i32, row: i32, group: i32, column: i32) -> i32 {
      return ((split * (rowCount() + ${Number(withTotals)}) + row) * u.groups + group) * u.columnUnits + column;
    }
    fn store(split: i32, row: i32, group: i32, column: i32, sum: C) {
      if (row < rowCount() && column < u.columnUnits) { set_result(resultIndex(split, row, group, column), sum); }
    }
    fn storeTotal(split: i32, group: i32, column: i32, sum: C) {
      if (column < u.columnUnits) { set_result(resultIndex(split, rowCount(), group, column), sum); }
    }`;
}

/** `S` is the source's vector type and `C` the columns'. */
export function indexingCode(problem: Problem, extras: Extras): string {
  return problem.pass === 'filter' ? filterIndexing(problem, extras) : gatherIndexing(problem);
}

/** One component of a value that may be a scalar. */
export function component(value: string, width: Width, index: number): string {
  return width === 4 ? `${value}[${index}]` : value;
}
