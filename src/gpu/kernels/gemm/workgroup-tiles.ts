// A workgroup stages 16 steps of both operands in workgroup memory with coalesced vec4 loads, and each of its threads
// multiplies a small tile out of that. Channel counts must be multiples of four.
import { unroll } from '../../wgsl';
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

function prologue(tile: WorkgroupTile): string {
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
      ${eachSum(tile, (sum, _, j) => `var ${sum} = biasOf(group, firstColumn + across + ${j} * ACROSS);`)}`;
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

function gatherCode({ pass }: Problem, tile: WorkgroupTile): string {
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
  return /* wgsl */ `
    ${prologue(tile)}
      let phase = phaseOf(slice);
      ${unroll(rounds, (round) => `let row${round} = locate(firstRow + lane / 4 + ${(round * TILED_WORKGROUP_SIZE) / 4}, phase);`)}
      for (var tap = 0; tap < u.taps; tap++) {
        let shift = tapShift(tap, phase);
        ${unroll(rounds, (round) => `let pixel${round} = sourcePixel(row${round}, shift.xy);`)}
        for (var k = 0; k < u.sourceUnits * shift.z; k += 4) {
          ${eachSlot(
            extent.rows * 4,
            (round) => /* wgsl */ `
            var value = vec4f(0);
            let unit = k + lane % 4;
            if (pixel${round} >= 0 && unit < u.sourceUnits) {
              value = source((pixel${round} * u.groups + group) * u.sourceUnits + unit);
            }
            stagedRows[slot] = value;`,
          )}
          ${pass === 'forward' ? stageWeights : stageTransposedWeights}
          workgroupBarrier();
          for (var step = 0; step < 4; step++) {
            ${unroll(tile.rows, (i) => `let a${i} = stagedRows[(down + ${i} * DOWN) * 4 + step];`)}
            ${unroll(
              4,
              (q) => /* wgsl */ `{
              ${unroll(tile.columns / 4, (j) => `let b${j} = stagedColumns[(step * 4 + ${q}) * COLUMN_UNITS + across + ${j} * ACROSS];`)}
              ${eachSum(tile, (sum, i, j) => `${sum} = fma(vec4f(a${i}[${q}]), b${j}, ${sum});`)}
            }`,
            )}
          }
          workgroupBarrier();
        }
      }
      ${unroll(tile.rows, (i) => `let resultPixel${i} = locate(firstRow + down + ${i} * DOWN, phase).pixel;`)}
      ${eachSum(tile, (sum, i, j) => `store(resultPixel${i}, group, firstColumn + across + ${j} * ACROSS, ${sum});`)}
    }`;
}

function filterCode({ pointwise }: Problem, tile: WorkgroupTile): string {
  const extent = extentOf(tile);
  const place = pointwise
    ? 'let position = 0; let image = pixel;'
    : 'let position = pixel / u.batch; let image = pixel - position * u.batch;';
  return /* wgsl */ `
    const ROW_UNITS = ${extent.rows / 4}i;
    ${prologue(tile)}
      let row = locate(firstRow / 4 + lane % ROW_UNITS, group);
      let column = min(firstColumn + lane % COLUMN_UNITS, u.columnUnits - 1);
      let length = u.splitLength${pointwise ? '' : ' * u.batch'};
      let end = min((slice + 1) * length, u.pixels);
      for (var first = slice * length; first < end; first += ${STAGED_STEPS}) {
        ${eachSlot(
          extent.rows * 4,
          () => /* wgsl */ `
          let pixel = first + slot / ROW_UNITS;
          ${place}
          let offset = sourceOffset(row, originOf(position));
          var value = vec4f(0);
          if (pixel < end && offset >= 0) { value = source(image * sourceImageStep() + offset); }
          stagedRows[slot] = value;`,
        )}
        ${eachSlot(
          extent.columns * 4,
          () => /* wgsl */ `
          let pixel = min(first + slot / COLUMN_UNITS, end - 1);
          ${place}
          stagedColumns[slot] = dy(image * dyImageStep() + (position * u.groups + group) * u.columnUnits + column);`,
        )}
        workgroupBarrier();
        for (var step = 0; step < ${STAGED_STEPS}; step++) {
          ${unroll(tile.rows / 4, (r) => `let a${r} = stagedRows[step * ROW_UNITS + down + ${r} * DOWN];`)}
          ${unroll(tile.columns / 4, (j) => `let b${j} = stagedColumns[step * COLUMN_UNITS + across + ${j} * ACROSS];`)}
          ${eachSum(tile, (sum, i, j) => `${sum} = fma(vec4f(a${i >> 2}[${i & 3}]), b${j}, ${sum});`)}
        }
        workgroupBarrier();
      }
      ${eachSum(tile, (sum, i, j) => `store(slice, firstRow + (down + ${i >> 2} * DOWN) * 4 + ${i & 3}, group, firstColumn + across + ${j} * ACROSS, ${sum});`)}
    }`;
}

export function workgroupTileCode(problem: Problem, tile: WorkgroupTile): string {
  return problem.pass === 'filter' ? filterCode(problem, tile) : gatherCode(problem, tile);
}
