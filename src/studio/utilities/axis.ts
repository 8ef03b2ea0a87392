export interface Axis {
  domain: [number, number];
  ticks: number[];
}

/** Drops the binary noise of sums such as 0.1 + 0.2. */
const tidy = (value: number): number => Number(value.toPrecision(12));

function linearTicks(low: number, high: number): number[] {
  const rough = (high - low) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => tidy(factor * power) >= tidy(rough)) ?? 10);
  const first = Math.floor(tidy(low / step));
  return Array.from({ length: Math.ceil(tidy(high / step)) - first + 1 }, (_, index) => tidy((first + index) * step));
}

function logTicks(low: number, high: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const factors = last - first > 3 ? [1] : [1, 2, 5];
  const ticks = Array.from({ length: last - first + 1 }, (_, index) =>
    factors.map((factor) => Number(`${factor}e${first + index}`)),
  ).flat();
  return ticks.filter((_, index) => !(ticks[index + 1] <= low) && !(ticks[index - 1] >= high));
}

/** Round ticks that cover the values. With `exact`, the axis ends at the values and not at the outer ticks. */
export function axisFor(values: readonly number[], { log, exact }: { log?: boolean; exact?: boolean } = {}): Axis {
  let low = values.length > 0 ? Math.min(...values) : 1;
  let high = values.length > 0 ? Math.max(...values) : 1;
  if (high - low <= Math.abs(high) * 1e-9) {
    // Toward zero only, or a steady 100% would get an axis to 160%.
    [low, high] = high === 0 ? [0, 1] : [Math.min(low, low / 2), Math.max(high, high / 2)];
  }
  const ticks = log ? logTicks(low, high) : linearTicks(low, high);
  if (exact) return { domain: [low, high], ticks: ticks.filter((tick) => tick >= low && tick <= high) };
  return { domain: [ticks[0], ticks[ticks.length - 1]], ticks };
}

/** Grows in round steps up to the planned epochs, so that the start of a long run is not squeezed against the axis. */
export function epochDomain(reached: number, planned: number): [number, number] {
  const shown = Math.max(10, reached);
  return [0, Math.min(planned, logTicks(shown, shown).at(-1)!)];
}
