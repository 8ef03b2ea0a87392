// A workgroup stages 16 steps of both operands in workgroup memory with coalesced vec4 loads, and each of its threads
// multiplies a small tile out of that. Channel counts must be multiples of four. index.ts explains the words.
//
//   for every 16 steps of the depth:
//     source ─▶ stagedRows    [rows, 16]    ─┐
//                                            ├─ barrier ─▶ 256 threads, ACROSS x DOWN, add to their sums ─▶ barrier
//     weight ─▶ stagedColumns [16, columns] ─┘
//
//   slot   one vec4 of a staged operand
//   round  one slot for every thread
import { unroll } from '../../wgsl';
import type { Extras } from './indexing';
import type { Problem } from './problem';

export interface WorkgroupTile {
  /** Of one thread. */
  rows: number;
  columns: number;
  /** How many threads lie side by side; the rest of the 256 lie below them. */
  threadsAcross: number;
}

export const TILED_WORKGROUP_SIZE = 256;
const STAGED_STEPS = 16;

/** The rows and columns that a whole workgroup covers. */
export function extentOf({ rows, columns, threadsAcross }: WorkgroupTile): { rows: number; columns: number } {
  return { rows: (rows * TILED_WORKGROUP_SIZE) / threadsAcross, columns: columns * threadsAcross };
}

/** The entry point. `body` sees the workgroup's place, the thread's place within it, and the thread's sums. */
function forEachTile(tile: WorkgroupTile, body: string): string {
  const extent = extentOf(tile);
  return /* wgsl */ `
    const ACROSS = ${tile.threadsAcross}i;
    const DOWN = ${TILED_WORKGROUP_SIZE / tile.threadsAcross}i;
    const COLUMN_UNITS = ${extent.columns / 4}i;
    var<workgroup> stagedRows: array<vec4f, ${(extent.rows * STAGED_STEPS) / 4}>;
    var<workgroup> stagedColumns: array<vec4f, ${(extent.columns * STAGED_STEPS) / 4}>;
    fn run(workgroup: i32, lane: i32) {
      let firstColumn = (workgroup % u.columnTiles) * COLUMN_UNITS;
      let group = (workgroup / u.columnTiles) % u.groups;
      let tile = workgroup / (u.columnTiles * u.groups);
      let firstRow = (tile % u.rowTiles) * ${extent.rows};
      let slice = tile / u.rowTiles;
      // A thread's rows and columns are interleaved with its neighbours', which avoids bank conflicts.
      let across = lane % ACROSS;
      let down = lane / ACROSS;
      ${eachSum(tile, (sum) => `var ${sum} = C(0);`)}
      ${body}
    }`;
}

function eachSum({ rows, columns }: WorkgroupTile, line: (sum: string, i: number, j: number) => string): string {
  return unroll(rows, (i) => unroll(columns / 4, (j) => line(`sum${i}_${j}`, i, j)));
}

/** Shares out `count` slots among the threads. `body` sees its `slot`. */
function eachSlot(count: number, body: (round: number) => string): string {
  const guard = count < TILED_WORKGROUP_SIZE ? `if (lane < ${count})` : '';
  return unroll(
    Math.ceil(count / TILED_WORKGROUP_SIZE),
    (round) => `${guard} { let slot = lane + ${round * TILED_WORKGROUP_SIZE}; ${body(round)} }`,
  );
}

/** Multiplies 16 staged steps of the forward or input pass. */
function gatherProduct(tile: WorkgroupTile): string {
  const oneChannel = (q: number): string => /* wgsl */ `{
    ${unroll(tile.columns / 4, (j) => `let b${j} = stagedColumns[(step * 4 + ${q}) * COLUMN_UNITS + across + ${j} * ACROSS];`)}
    ${eachSum(tile, (sum, i, j) => `${sum} = fma(vec4f(a${i}[${q}]), b${j}, ${sum});`)}
  }`;
  return /* wgsl */ `
    for (var step = 0; step < 4; step++) {
      ${unroll(tile.rows, (i) => `let a${i} = stagedRows[(down + ${i} * DOWN) * 4 + step];`)}
      ${unroll(4, oneChannel)}
    }`;
}

/** The forward and input passes. */
function gatherCode({ pass }: Problem, tile: WorkgroupTile, { scalesSource }: Extras): string {
  const extent = extentOf(tile);
  const rounds = (extent.rows * 4) / TILED_WORKGROUP_SIZE;
  const stageWeights = eachSlot(
    extent.columns * 4,
    () => /* wgsl */ `
    let channel = k * 4 + slot / COLUMN_UNITS;
    let column = min(firstColumn + slot % COLUMN_UNITS, u.columnUnits - 1);
    stagedColumns[slot] = weight(weightIndex(tap, group, min(channel, u.sourceUnits * 4 - 1), column));`,
  );
  const stageTransposedWeights = eachSlot(
    extent.columns,
    () => /* wgsl */ `
    let channel = min(firstColumn + slot / 4, u.columnUnits - 1) * 4;
    let unit = min(k + slot % 4, u.sourceUnits - 1);
    let block = transpose(mat4x4f(${unroll(4, (c) => `weight(weightIndex(tap, group, channel + ${c}, unit))`, ', ')}));
    ${unroll(4, (q) => `stagedColumns[((slot % 4) * 4 + ${q}) * COLUMN_UNITS + slot / 4] = block[${q}];`)}`,
  );
  const stageSource = eachSlot(
    extent.rows * 4,
    (round) => /* wgsl */ `
    var value = vec4f(0);
    let unit = k + lane % 4;
    if (pixel${round} >= 0 && unit < u.sourceUnits) {
      value = load((pixel${round} * u.groups + group) * u.sourceUnits + unit);
      ${scalesSource ? 'value *= sourceScale(group * u.sourceUnits + unit);' : ''}
    }
    stagedRows[slot] = value;`,
  );
  const body = /* wgsl */ `
    let phase = phaseOf(slice);
    ${unroll(rounds, (round) => `let row${round} = locate(firstRow + lane / 4 + ${(round * TILED_WORKGROUP_SIZE) / 4}, phase);`)}
    for (var tap = 0; tap < u.taps; tap++) {
      let shift = tapShift(tap, phase);
      ${unroll(rounds, (round) => `let pixel${round} = sourcePixel(row${round}, shift.xy);`)}
      for (var k = 0; k < u.sourceUnits * shift.z; k += 4) {
        ${stageSource}
        ${pass === 'forward' ? stageWeights : stageTransposedWeights}
        workgroupBarrier();
        ${gatherProduct(tile)}
        workgroupBarrier();
      }
    }
    ${unroll(tile.rows, (i) => `let resultPixel${i} = locate(firstRow + down + ${i} * DOWN, phase).pixel;`)}
    ${unroll(tile.columns / 4, (j) => `let column${j} = firstColumn + across + ${j} * ACROSS;`)}
    ${unroll(tile.columns / 4, (j) => `let terms${j} = termsOf(group, column${j});`)}
    ${eachSum(tile, (sum, i, j) => `store(resultPixel${i}, group, column${j}, ${sum}, terms${j});`)}`;
  return forEachTile(tile, body);
}

/** The filter pass. The first workgroup of each column of tiles also sums the staged dy into the totals. */
function filterCode(tile: WorkgroupTile, { withTotals }: Extras): string {
  const extent = extentOf(tile);
  const stageSource = eachSlot(
    extent.rows * 4,
    () => /* wgsl */ `
    let pixel = first + slot / ROW_UNITS;
    let place = placeOf(pixel);
    let offset = sourceOffset(row, originOf(place.y));
    var value = vec4f(0);
    if (pixel < end && offset >= 0) { value = load(place.x * sourceImageStep() + offset); }
    stagedRows[slot] = value;`,
  );
  const stageDy = eachSlot(
    extent.columns * 4,
    () => 'stagedColumns[slot] = dy(dyStart(min(first + slot / COLUMN_UNITS, end - 1), group) + column);',
  );
  const addTotals = /* wgsl */ `
    for (var step = 0; step < min(${STAGED_STEPS}, end - first) && takesTotals; step++) {
      total += stagedColumns[step * COLUMN_UNITS + lane];
    }`;
  const body = /* wgsl */ `
    const ROW_UNITS = ${extent.rows / 4}i;
    let row = locate(firstRow / 4 + lane % ROW_UNITS, group);
    let column = min(firstColumn + lane % COLUMN_UNITS, u.columnUnits - 1);
    let pixels = splitPixels(slice);
    let end = pixels.y;
    let takesTotals = firstRow == 0 && lane < COLUMN_UNITS;
    var total = C(0);
    for (var first = pixels.x; first < end; first += ${STAGED_STEPS}) {
      ${stageSource}
      ${stageDy}
      workgroupBarrier();
      for (var step = 0; step < ${STAGED_STEPS}; step++) {
        ${unroll(tile.rows / 4, (r) => `let a${r} = stagedRows[step * ROW_UNITS + down + ${r} * DOWN];`)}
        ${unroll(tile.columns / 4, (j) => `let b${j} = stagedColumns[step * COLUMN_UNITS + across + ${j} * ACROSS];`)}
        ${eachSum(tile, (sum, i, j) => `${sum} = fma(vec4f(a${i >> 2}[${i & 3}]), b${j}, ${sum});`)}
      }
      ${withTotals ? addTotals : ''}
      workgroupBarrier();
    }
    ${eachSum(tile, (sum, i, j) => `store(slice, firstRow + (down + ${i >> 2} * DOWN) * 4 + ${i & 3}, group, firstColumn + across + ${j} * ACROSS, ${sum});`)}
    ${withTotals ? 'if (takesTotals) { storeTotal(slice, group, firstColumn + lane, total); }' : ''}`;
  return forEachTile(tile, body);
}

export function workgroupTileCode(problem: Problem, tile: WorkgroupTile, extras: Extras): string {
  return problem.pass === 'filter' ? filterCode(tile, extras) : gatherCode(problem, tile, extras);
}
