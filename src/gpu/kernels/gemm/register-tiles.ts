// Each thread keeps a tile of the product in registers, with no barriers. index.ts explains the words.
//
// With `quad`, four neighbouring threads work on the same rows. Each loads a quarter of them, and hands those round by
// subgroup broadcast:
//
//                      lane 0   lane 1   lane 2   lane 3     each with columns of its own
//   rows 0, 4, ...     load ───▶  ·  ─────▶ · ─────▶ ·
//   rows 1, 5, ...       · ◀──── load ────▶ · ─────▶ ·
import { range, unroll } from '../../wgsl';
import { component, type Extras } from './indexing';
import type { Problem } from './problem';

export interface RegisterTile {
  rows: number;
  columns: number;
  quad: boolean;
}

const QUAD_ANY = /* wgsl */ `
  fn quadAny(flag: bool) -> bool {
    let pair = i32(flag) | quadSwapX(i32(flag));
    return (pair | quadSwapY(pair)) != 0;
  }`;

/** The entry point. `body` sees the tile's place and its column units. The threads of a quad differ only in those. */
function forEachTile({ rows, quad }: RegisterTile, units: number, body: string): string {
  return /* wgsl */ `
    ${quad ? QUAD_ANY : 'fn quadAny(flag: bool) -> bool { return flag; }'}
    fn run(thread: i32) {
      let lane = thread & 3;
      let columnTile = thread % u.columnTiles;
      let group = (thread / u.columnTiles) % u.groups;
      let tile = thread / (u.columnTiles * u.groups);
      let firstRow = (tile % u.rowTiles) * ${rows};
      let slice = tile / u.rowTiles;
      // Interleaved, so that neighbouring threads load neighbouring columns.
      ${unroll(units, (j) => `let column${j} = columnTile + ${j} * u.columnTiles;`)}
      ${unroll(units, (j) => `let safeColumn${j} = min(column${j}, u.columnUnits - 1);`)}
      ${body}
    }`;
}

function eachSum({ rows }: RegisterTile, units: number, line: (sum: string, i: number, j: number) => string): string {
  return unroll(rows, (i) => unroll(units, (j) => line(`sum${i}_${j}`, i, j)));
}

/** An RGB image is too shallow for a loop over its channels to pay. */
export function unrolledDepth({ pass, sourceWidth, integers }: Problem): number {
  return pass !== 'filter' && sourceWidth === 1 && integers.sourceUnits < 4 ? integers.sourceUnits : 0;
}

/** The forward and input passes: for each tap, for each unit of the source's channels, one `step`. */
function gatherCode(problem: Problem, tile: RegisterTile, { scalesSource }: Extras): string {
  const { pass, pointwise, sourceWidth, columnWidth } = problem;
  const units = tile.columns / columnWidth;
  const ownRows = tile.quad ? tile.rows / 4 : tile.rows;
  const ofRow = (name: string, i: number, field = ''): string =>
    tile.quad ? `quadBroadcast(${name}${i >> 2}${field}, ${i & 3})` : `${name}${i}${field}`;
  const weights = (j: number): string =>
    pass === 'forward'
      ? unroll(sourceWidth, (q) => `let w${q}_${j} = weight(start${j} + (k * ${sourceWidth} + ${q}) * weightStep);`)
      : unroll(columnWidth, (c) => `let across${c}_${j} = weight(start${j} + ${c} * weightStep + k);`) +
        unroll(
          sourceWidth,
          (q) =>
            `let w${q}_${j} = C(${unroll(columnWidth, (c) => component(`across${c}_${j}`, sourceWidth, q), ', ')});`,
        );
  const accumulate = (i: number, j: number): string =>
    unroll(
      sourceWidth,
      (q) => `sum${i}_${j} = fma(C(${component(`a${i}`, sourceWidth, q)}), w${q}_${j}, sum${i}_${j});`,
    );
  const step = /* wgsl */ `
    ${scalesSource ? 'let scale = sourceScale(group * u.sourceUnits + k);' : ''}
    ${unroll(ownRows, (i) => `let loaded${i} = load(offset${i} + k)${scalesSource ? ' * scale' : ''}${pointwise ? '' : ` * mask${i}`};`)}
    ${unroll(units, weights)}
    ${unroll(tile.rows, (i) => `let a${i} = ${ofRow('loaded', i)};\n${unroll(units, (j) => accumulate(i, j))}`)}`;
  const depth = unrolledDepth(problem);
  const weightStart = (j: number): string =>
    pass === 'forward' ? `0, safeColumn${j}` : `safeColumn${j} * ${columnWidth}, 0`;
  const oneTap = /* wgsl */ `
    ${unroll(ownRows, (i) => `let offset${i} = (max(pixel${i}, 0) * u.groups + group) * u.sourceUnits;`)}
    ${unroll(ownRows, (i) => `let mask${i} = f32(pixel${i} >= 0) * f32(shift.z);`)}
    ${unroll(units, (j) => `let start${j} = weightIndex(tap, group, ${weightStart(j)});`)}
    ${depth ? unroll(depth, (k) => `{ let k = ${k}; ${step} }`) : `for (var k = 0; k < units; k++) { ${step} }`}`;
  const pixels = unroll(ownRows, (i) => `let pixel${i} = sourcePixel(row${i}, shift.xy);`);
  const eachTap = /* wgsl */ `
    let shift = tapShift(tap, phase);
    ${pixels}
    let units = u.sourceUnits * shift.z * i32(quadAny((${unroll(ownRows, (i) => `pixel${i}`, ' & ')}) >= 0));
    ${oneTap}`;
  const body = /* wgsl */ `
    ${eachSum(tile, units, (sum) => `var ${sum} = C(0);`)}
    let phase = phaseOf(slice);
    let weightStep = u.groups * ${pass === 'forward' ? 'u.columnUnits' : 'u.sourceUnits'};
    ${unroll(ownRows, (i) => `let row${i} = locate(firstRow + ${tile.quad ? `${4 * i} + lane` : i}, phase);`)}
    ${pointwise ? `let tap = 0; let shift = vec3i(0, 0, 1); let units = u.sourceUnits; ${pixels} ${oneTap}` : `for (var tap = 0; tap < u.taps; tap++) { ${eachTap} }`}
    ${unroll(tile.rows, (i) => `let resultPixel${i} = ${ofRow('row', i, '.pixel')};`)}
    ${unroll(units, (j) => `let terms${j} = termsOf(group, column${j});`)}
    ${eachSum(tile, units, (sum, i, j) => `store(resultPixel${i}, group, column${j}, ${sum}, terms${j});`)}`;
  return forEachTile(tile, units, body);
}

/** Skips the positions at which all of a tile's taps, whose shifts lie within `shifts`, fall on padding. */
const NEXT_REACHED = /* wgsl */ `
  fn nextReached(start: i32, end: i32, shifts: vec4i) -> i32 {
    var position = start - 1;
    loop {
      position++;
      let origin = originOf(position);
      let reached = all(origin + shifts.zw >= vec2i(0)) && all(origin + shifts.xy < vec2i(u.inHeight, u.inWidth));
      continuing { break if reached || position >= end; }
    }
    return position;
  }`;

/** Sums dy over a split, in the order in which the tiles take it. */
function totalsCode(units: number): string {
  return /* wgsl */ `
    ${unroll(units, (j) => `var total${j} = C(0);`)}
    let pixels = splitPixels(slice);
    for (var pixel = pixels.x; pixel < pixels.y; pixel++) {
      let start = dyStart(pixel, group);
      ${unroll(units, (j) => `total${j} += dy(start + safeColumn${j});`)}
    }
    ${unroll(units, (j) => `storeTotal(slice, group, column${j}, total${j});`)}`;
}

/** The filter pass: for each position, four images at a time. */
function filterCode(problem: Problem, tile: RegisterTile, { withTotals }: Extras): string {
  const { pointwise, sourceWidth, columnWidth } = problem;
  const units = tile.columns / columnWidth;
  const rowUnits = tile.rows / sourceWidth;
  const load = (r: number, image: string): string =>
    `load(${image} * sourceStep + max(offset${r}, 0))${pointwise ? '' : ` * f32(offset${r} >= 0)`}`;
  const accumulate = (r: number, j: number): string =>
    unroll(sourceWidth, (q) => {
      const sum = `sum${r * sourceWidth + q}_${j}`;
      return `${sum} = fma(C(${component(`a${r}`, sourceWidth, q)}), b${j}, ${sum});`;
    });
  const oneImage = (n: number): string => /* wgsl */ `{
    let safeImage = min(image + ${n}, endImage - 1);
    ${unroll(units, (j) => `let b${j} = dy(safeImage * dyStep + dyOffset + safeColumn${j}) * f32(image + ${n} < endImage);`)}
    ${unroll(rowUnits, (r) => `let a${r} = ${tile.quad ? `quadBroadcast(loaded${r}, ${n})` : load(r, 'safeImage')};\n${unroll(units, (j) => accumulate(r, j))}`)}
  }`;
  const fourImages = /* wgsl */ `
    let origin = originOf(position);
    ${unroll(rowUnits, (r) => `let offset${r} = sourceOffset(row${r}, origin);`)}
    let dyOffset = (position * u.groups + group) * u.columnUnits;
    ${tile.quad ? unroll(rowUnits, (r) => `let loaded${r} = ${load(r, 'min(image + lane, endImage - 1)')};`) : ''}
    ${unroll(4, oneImage)}`;
  const overPixels = /* wgsl */ `
    let position = 0;
    let endImage = split.y;
    for (var image = split.x; image < endImage; image += 4) { ${fourImages} }`;
  const extreme = (pick: string): string =>
    range(rowUnits)
      .map((r) => `row${r}.shift`)
      .reduce((all, one) => `${pick}(${all}, ${one})`);
  // One flat loop, since each level of nesting costs a copy of the sums.
  const overPositions = /* wgsl */ `
    let shifts = vec4i(${extreme('min')}, ${extreme('max')});
    let endPosition = split.y;
    let endImage = u.batch;
    var position = nextReached(split.x, endPosition, shifts);
    var image = 0;
    while (position < endPosition) {
      ${fourImages}
      image = select(0, image + 4, image + 4 < endImage);
      position = nextReached(position + i32(image == 0), endPosition, shifts);
    }`;
  const product = /* wgsl */ `
    ${eachSum(tile, units, (sum) => `var ${sum} = C(0);`)}
    let split = splitRange(slice);
    let sourceStep = sourceImageStep();
    let dyStep = dyImageStep();
    ${unroll(rowUnits, (r) => `let row${r} = locate(firstRow / ${sourceWidth} + ${r}, group);`)}
    ${pointwise ? overPixels : overPositions}
    ${eachSum(tile, units, (sum, i, j) => `store(slice, firstRow + ${i}, group, column${j}, ${sum});`)}`;
  const body = withTotals ? `if (firstRow < rowCount()) { ${product} } else { ${totalsCode(units)} }` : product;
  return NEXT_REACHED + forEachTile(tile, units, body);
}

export function registerTileCode(problem: Problem, tile: RegisterTile, extras: Extras): string {
  return (problem.pass === 'filter' ? filterCode : gatherCode)(problem, tile, extras);
}
