import type { Precision } from '../src/gpu';

/**
 * As shares of the first loss. The second is looser, since Adam's first update is each gradient's sign, which rounding
 * flips for those near zero.
 */
const TOLERANCES: Record<Precision, number[]> = { '32': [1e-3, 0.02], '16-mixed': [0.01, 0.1] };

/** A sentence for each contender whose losses are not the first one's. WebGPU drops faulty commands, which looks like speed. */
export function compareLosses(losses: Record<string, number[]>, precision: Precision = '32'): string[] {
  const [[owner, expected], ...others] = Object.entries(losses);
  const list = (values: number[]): string => values.map((value) => value.toPrecision(5)).join(' and ');
  if (!expected.every((loss) => loss > 0 && loss < Infinity)) {
    return [`${owner}'s losses are ${list(expected)}, so the steps did not run as they should.`];
  }
  const agrees = (loss: number, step: number): boolean =>
    Math.abs(loss - expected[step]) <= TOLERANCES[precision][step] * expected[0];
  return others
    .filter(([, values]) => !values.every(agrees))
    .map(
      ([name, values]) =>
        `${name} reached the losses ${list(values)}, not ${list(expected)}, so the times do not compare.`,
    );
}
