import type { LevelMaps } from '../../../ops/fcos-loss';

/** One pyramid level's outputs. Its point in column x and row y lies at ((x + 0.5), (y + 0.5)) times the stride. */
export type LevelOutput = LevelMaps & { stride: number };

/** The points of one level. Those of all levels are numbered level by level, row by row. */
export interface Grid {
  stride: number;
  height: number;
  width: number;
  /** The number of its first point. */
  start: number;
}

export function gridsOf(levels: readonly LevelOutput[]): Grid[] {
  let end = 0;
  return levels.map(({ stride, centerness }) => {
    const [, height, width] = centerness.shape;
    const start = end;
    end += height * width;
    return { stride, height, width, start };
  });
}

export function countPoints(grids: readonly Grid[]): number {
  return grids.reduce((count, { height, width }) => count + height * width, 0);
}
