import { architecture } from '../../architecture';
import { requireBackend } from '../../backend/backend';
import type { Problem } from './problem';
import type { RegisterTile } from './register-tiles';
import { extentOf, TILED_WORKGROUP_SIZE, type WorkgroupTile } from './workgroup-tiles';

export type Variant = { name: string } & (
  ({ kind: 'register' } & RegisterTile) | ({ kind: 'workgroup' } & WorkgroupTile)
);

function register(rows: number, columns: number, quad = false): Variant {
  return { kind: 'register', name: `${quad ? 'quad' : 'register'} ${rows}x${columns}`, rows, columns, quad };
}

function workgroup(rows: number, columns: number, threadsAcross: number): Variant {
  const extent = extentOf({ rows, columns, threadsAcross });
  return { kind: 'workgroup', name: `workgroup ${extent.rows}x${extent.columns}`, rows, columns, threadsAcross };
}

export const VARIANTS: Variant[] = [
  register(4, 4),
  register(8, 4),
  register(8, 8),
  register(8, 16),
  register(16, 4, true),
  register(8, 8, true),
  register(16, 8, true),
  register(8, 16, true),
  workgroup(4, 4, 8),
  workgroup(4, 4, 16),
  workgroup(8, 4, 16),
  workgroup(8, 8, 16),
];

/** A larger tile, with its operands, spills a GPU's registers. */
const MOST_SUMS_ON_GPU = 64;

function canRun(variant: Variant, { sourceWidth, columnWidth }: Problem): boolean {
  if (architecture() === 'gpu' && variant.rows * variant.columns > MOST_SUMS_ON_GPU) return false;
  if (variant.kind === 'workgroup') return sourceWidth === 4 && columnWidth === 4;
  return !variant.quad || requireBackend().device.features.has('subgroups');
}

/** `count` is in threads or in workgroups, as the variant is launched. */
type Tiling = { rowTiles: number; columnTiles: number; count: number };

/** How the variant's tiles cover the product. Register tiles take the totals in one more row of tiles. */
export function tilingOf(variant: Variant, problem: Problem, withTotals = false): Tiling {
  const extent = variant.kind === 'workgroup' ? extentOf(variant) : variant;
  const together = variant.kind === 'register' && variant.quad ? 4 : 1;
  const rowTiles = Math.ceil(problem.rows / extent.rows) + Number(withTotals && variant.kind === 'register');
  const columnTiles = Math.ceil(problem.columns / extent.columns / together) * together;
  return { rowTiles, columnTiles, count: rowTiles * columnTiles * problem.slices };
}

/** The share of a tile's taps that fall wholly on padding and are skipped. */
function skippedShare(variant: RegisterTile, { pass, pointwise, convolution, integers }: Problem): number {
  if (pointwise || pass === 'filter' || integers.imageDivisor > 1) return 0;
  const edge = Math.min(convolution.padTop / (1.5 * integers.gridWidth), 0.5);
  const positionsInTile = variant.rows / convolution.batch;
  return positionsInTile <= 1 ? 1 - (1 - edge) ** 2 : positionsInTile <= integers.gridWidth ? edge : 0;
}

/** Fitted to SwiftShader, where loading a float takes as long as nine multiply-adds and barriers far longer. */
function costOnCpu(variant: Variant, problem: Problem): number {
  const { rows, columns } = variant;
  const { count } = tilingOf(variant, problem);
  if (variant.kind === 'workgroup') return count * TILED_WORKGROUP_SIZE * problem.depth * rows * columns * 12;
  const step = rows * columns + 9 * (columns + rows * (variant.quad ? 0.35 : 1));
  return Math.max(count, 32) * (problem.depth * step * (1 - skippedShare(variant, problem)) + 14 * rows * columns);
}

/** A prior from arithmetic intensity and occupancy, not a measurement. It only orders the candidates for autotuning. */
function costOnGpu(variant: Variant, problem: Problem): number {
  const { rows, columns } = variant;
  const staged = variant.kind === 'workgroup';
  const threads = tilingOf(variant, problem).count * (staged ? TILED_WORKGROUP_SIZE : 1);
  const loads = staged ? rows + columns : 4 * (columns + rows * (variant.quad ? 0.5 : 1));
  return Math.max(threads, 16384) * (rows * columns + loads * 1.5);
}

/** The variants that can run a problem, the most promising first. */
export function candidatesFor(problem: Problem): Variant[] {
  const cost = architecture() === 'gpu' ? costOnGpu : costOnCpu;
  return VARIANTS.filter((variant) => canRun(variant, problem))
    .map((variant) => ({ variant, cost: cost(variant, problem) }))
    .sort((a, b) => a.cost - b.cost)
    .map(({ variant }) => variant);
}
