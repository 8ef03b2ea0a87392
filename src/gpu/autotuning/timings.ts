// Reading a clock that may lie. Browsers round GPU timestamps (to 65 or 100 microseconds), and some drivers give zeros
// or let them run backward.

export interface Timings {
  /** For each candidate. */
  milliseconds: number[];
  /** Differences up to this may be the clock's own. */
  noise: number;
}

/** A challenger must win by this factor, on top of the noise. */
const MARGIN = 0.93;

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/**
 * Adds up each candidate's launches, in milliseconds by the GPU's clock. Undefined if they cannot be true, given that
 * all of them together took `wallMilliseconds`.
 */
export function fromTimestamps(launches: number[][], wallMilliseconds: number): Timings | undefined {
  const all = launches.flat();
  const milliseconds = launches.map(sum);
  if (!all.every((time) => time >= 0) || milliseconds.includes(0)) return undefined;
  const tick = all.map((time) => Math.round(time * 1e6)).reduce(greatestDivisor, 0) / 1e6;
  // Each launch is off by up to a tick, either way.
  const noise = tick * Math.sqrt(Math.max(...launches.map(({ length }) => length)));
  // The page's clock is rounded too.
  return Math.max(...milliseconds) > wallMilliseconds + noise + 1 ? undefined : { milliseconds, noise };
}

/** The index of the fastest candidate, or 0 unless it is clearly faster than the first. */
export function winnerOf({ milliseconds, noise }: Timings): number {
  const best = Math.min(...milliseconds);
  return best + noise < milliseconds[0] * MARGIN ? milliseconds.indexOf(best) : 0;
}
