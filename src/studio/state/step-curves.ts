// A long run's reports are kept as columns of numbers: redrawing from 100,000 objects would block the page.
import type { StepReport } from '../../index';

/** What the charts draw of a run's step reports, in order of position. */
export interface StepCurves extends Record<'position' | 'loss' | 'lr' | 'imagesPerSecond', Float64Array> {
  latest?: StepReport;
  /** The index of the first report of the latest one's stage. */
  stageStart: number;
}

const EMPTY = new Float64Array();

export const NO_STEPS: StepCurves = { position: EMPTY, loss: EMPTY, lr: EMPTY, imagesPerSecond: EMPTY, stageStart: 0 };

/** The column up to `index`, and then the value. It grows into its buffer's spare room, and so is seldom copied. */
function endingWith(column: Float64Array, index: number, value: number): Float64Array {
  let room = new Float64Array(column.buffer);
  if (index >= room.length) {
    room = new Float64Array(2 * (index + 1));
    room.set(column);
  }
  room[index] = value;
  return room.subarray(0, index + 1);
}

/** A run that recovers from a fault goes back to its last save, and its new reports replace the old ones. */
export function withStep(curves: StepCurves, step: StepReport): StepCurves {
  const index = curves.position.findLastIndex((position) => position < step.position) + 1;
  return {
    position: endingWith(curves.position, index, step.position),
    loss: endingWith(curves.loss, index, step.loss),
    lr: endingWith(curves.lr, index, step.lr),
    imagesPerSecond: endingWith(curves.imagesPerSecond, index, step.imagesPerSecond),
    latest: step,
    stageStart: step.stage === curves.latest?.stage ? Math.min(curves.stageStart, index) : index,
  };
}
