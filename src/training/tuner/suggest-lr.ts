import type { LrSweep } from '../events';

/** Points on each side of the centred moving average. Unlike an exponential one, it does not lag. */
const REACH = 3;

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * Smooths a sweep and picks the learning rate at which the loss has made half its fall, which is near the steepest
 * point but steadier. A model that is trained already shows no fall; it gets a tenth of the last one that did no harm.
 */
export function suggestLr(raw: LrSweep['points']): LrSweep {
  const losses = raw.map(({ loss }) => loss);
  const points = raw.map(({ lr }, index) => ({
    lr,
    loss: mean(losses.slice(Math.max(0, index - REACH), index + REACH + 1)),
  }));
  if (raw.length <= 2 * REACH) return { points };
  // The median jump between batches gauges their noise, whatever the trend or the blow-up at the end.
  const jumps = losses.slice(1).map((loss, index) => Math.abs(loss - losses[index]));
  const noise = jumps.sort((a, b) => a - b)[jumps.length >> 1] / Math.sqrt(2 * REACH + 1);
  const start = mean(losses.slice(0, Math.max(REACH, losses.length >> 3)));
  const lowest = points.reduce((best, point) => (point.loss < best.loss ? point : best));
  const fall = start - lowest.loss;
  if (fall > 4 * noise && fall > 0) {
    const halfway = points.findLast(({ lr, loss }) => lr <= lowest.lr && loss >= start - fall / 2);
    return { points, suggestion: (halfway ?? lowest).lr };
  }
  const harmless = points.findLast(({ loss }) => loss <= start + 2 * noise);
  // A sweep that never left the plateau says nothing.
  return { points, suggestion: harmless && harmless !== points.at(-1) ? harmless.lr / 10 : undefined };
}
