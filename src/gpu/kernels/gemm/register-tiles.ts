// Each thread keeps a tile of the product in registers, with no barriers. With `quad`, four neighbouring threads work
// on the same rows: each loads a quarter of the source and hands it round by subgroup broadcast.
import { unroll } from '../../wgsl';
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
      ${unroll(rows, (i) => unroll(units, (j) => `var sum${i}_${j} = C(0);`))}`;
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
    ${unroll(ownRows, (i) => `let mask${i} = f32(pixel${i} >= 0);`)}
    ${unroll(units, (j) => `let start${j} = weightIndex(tap, group, ${weightStart(j)});`)}
    ${depth ? unroll(depth, (k) => `{ let k = ${k}; ${step} }`) : `for (var k = 0; k < units; k++) { ${step} }`}`;
  const pixels = unroll(ownRows, (i) => `let pixel${i} = sourcePixel(row${i}, shift.xy);`);
  const allTaps = /* wgsl */ `
    for (var tap = 0; tap < u.taps; tap++) {
      let shift = tapShift(tap, phase);
      ${pixels}
      let reached = quadAny(shift.z != 0 && (${unroll(ownRows, (i) => `pixel${i}`, ' & ')}) >= 0);
      let units = select(0, u.sourceUnits, reached);
      ${depth ? `if (reached) { ${oneTap} }` : oneTap}
    }`;
  return /* wgsl */ `
    ${prologue(tile, units)}
      let phase = phaseOf(slice);
      let weightStep = u.groups * ${pass === 'forward' ? 'u.columnUnits' : 'u.sourceUnits'};
      ${unroll(ownRows, (i) => `let row${i} = locate(firstRow + ${tile.quad ? `${4 * i} + lane` : i}, phase);`)}
      ${pointwise ? `let tap = 0; let shift = vec3i(0); let units = u.sourceUnits; ${pixels} ${oneTap}` : allTaps}
      ${unroll(tile.rows, (i) => `let resultPixel${i} = ${ofRow('row', i, '.pixel')};`)}
      ${unroll(tile.rows, (i) => unroll(units, (j) => `store(resultPixel${i}, group, column${j}, sum${i}_${j});`))}
    }`;
}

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
  const onePosition = /* wgsl */ `
    let origin = originOf(position);
    ${unroll(rowUnits, (r) => `let offset${r} = sourceOffset(row${r}, origin);`)}
    let dyOffset = (position * u.groups + group) * u.columnUnits;
    let reached = (${unroll(rowUnits, (r) => `offset${r}`, ' & ')}) >= 0;
    let endImage = ${pointwise ? 'min(first + u.splitLength, u.pixels)' : 'select(0, u.batch, reached)'};
    for (var image = ${pointwise ? 'first' : 0}; image < endImage; image += 4) {
      ${tile.quad ? unroll(rowUnits, (r) => `let loaded${r} = ${load(r, 'min(image + lane, endImage - 1)')};`) : ''}
      ${unroll(4, oneImage)}
    }`;
  return /* wgsl */ `
    ${prologue(tile, units)}
      let first = slice * u.splitLength;
      let sourceStep = sourceImageStep();
      let dyStep = dyImageStep();
      ${unroll(rowUnits, (r) => `let row${r} = locate(firstRow / ${sourceWidth} + ${r}, group);`)}
      ${
        pointwise
          ? `let position = 0; ${onePosition}`
          : `for (var position = first; position < min(first + u.splitLength, u.positions); position++) { ${onePosition} }`
      }
      ${unroll(tile.rows, (i) => unroll(units, (j) => `store(slice, firstRow + ${i}, group, column${j}, sum${i}_${j});`))}
    }`;
}

export function registerTileCode(problem: Problem, tile: RegisterTile): string {
  return problem.pass === 'filter' ? filterCode(problem, tile) : gatherCode(problem, tile);
}
