// Each thread keeps a tile of the product in registers, with no barriers. With `quad`, four neighbouring threads work
// on the same rows: each loads a quarter of the source and hands it round by subgroup broadcast.
import { range, unroll } from '../../wgsl';
import { component, type Problem } from './problem';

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

/** Names the tile's place, its column units and its sums. The threads of a quad differ only in their columns. */
function prologue({ rows, quad }: RegisterTile, units: number): string {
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
      ${unroll(units, (j) => `let bias${j} = biasOf(group, column${j});`)}
      ${unroll(rows, (i) => unroll(units, (j) => `var sum${i}_${j} = bias${j};`))}`;
}

/** An RGB image is too shallow for a loop over its channels to pay. */
export function unrolledDepth({ pass, sourceWidth, integers }: Problem): number {
  return pass !== 'filter' && sourceWidth === 1 && integers.sourceUnits < 4 ? integers.sourceUnits : 0;
}

function gatherCode(problem: Problem, tile: RegisterTile): string {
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
    ${unroll(ownRows, (i) => `let loaded${i} = source(offset${i} + k)${pointwise ? '' : ` * mask${i}`};`)}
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
  return /* wgsl */ `
    ${prologue(tile, units)}
      let phase = phaseOf(slice);
      let weightStep = u.groups * ${pass === 'forward' ? 'u.columnUnits' : 'u.sourceUnits'};
      ${unroll(ownRows, (i) => `let row${i} = locate(firstRow + ${tile.quad ? `${4 * i} + lane` : i}, phase);`)}
      ${pointwise ? `let tap = 0; let shift = vec3i(0, 0, 1); let units = u.sourceUnits; ${pixels} ${oneTap}` : `for (var tap = 0; tap < u.taps; tap++) { ${eachTap} }`}
      ${unroll(tile.rows, (i) => `let resultPixel${i} = ${ofRow('row', i, '.pixel')};`)}
      ${unroll(tile.rows, (i) => unroll(units, (j) => `store(resultPixel${i}, group, column${j}, sum${i}_${j});`))}
    }`;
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

function filterCode({ pointwise, sourceWidth, columnWidth }: Problem, tile: RegisterTile): string {
  const units = tile.columns / columnWidth;
  const rowUnits = tile.rows / sourceWidth;
  const load = (r: number, image: string): string =>
    `source(${image} * sourceStep + max(offset${r}, 0))${pointwise ? '' : ` * f32(offset${r} >= 0)`}`;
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
    let endImage = min(first + u.splitLength, u.pixels);
    for (var image = first; image < endImage; image += 4) { ${fourImages} }`;
  const extreme = (pick: string): string =>
    range(rowUnits)
      .map((r) => `row${r}.shift`)
      .reduce((all, one) => `${pick}(${all}, ${one})`);
  // One flat loop, since each level of nesting costs a copy of the sums.
  const overPositions = /* wgsl */ `
    let shifts = vec4i(${extreme('min')}, ${extreme('max')});
    let endPosition = min(first + u.splitLength, u.positions);
    let endImage = u.batch;
    var position = nextReached(first, endPosition, shifts);
    var image = 0;
    while (position < endPosition) {
      ${fourImages}
      image = select(0, image + 4, image + 4 < endImage);
      position = nextReached(position + i32(image == 0), endPosition, shifts);
    }`;
  return /* wgsl */ `
    ${NEXT_REACHED}
    ${prologue(tile, units)}
      let first = slice * u.splitLength;
      let sourceStep = sourceImageStep();
      let dyStep = dyImageStep();
      ${unroll(rowUnits, (r) => `let row${r} = locate(firstRow / ${sourceWidth} + ${r}, group);`)}
      ${pointwise ? overPixels : overPositions}
      ${unroll(tile.rows, (i) => unroll(units, (j) => `store(slice, firstRow + ${i}, group, column${j}, sum${i}_${j});`))}
    }`;
}

export function registerTileCode(problem: Problem, tile: RegisterTile): string {
  return problem.pass === 'filter' ? filterCode(problem, tile) : gatherCode(problem, tile);
}
