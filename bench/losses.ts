import type { Precision } from '../src/gpu';

/** A loss may be off by a share of itself, plus a share of how far the updates have moved it. */
const TOLERANCES: Record<Precision, { ofLoss: number; ofChange: number }> = {
  '32': { ofLoss: 1e-3, ofChange: 0.2 },
  '16-mixed': { ofLoss: 0.02, ofChange: 0.5 },
};

/** A sentence for each contender whose losses are not the first one's. WebGPU drops faulty commands, which looks like speed. */
export function compareLosses(losses: Record<string, number[]>, precision: Precision = '32'): string[] {
  const [[owner, expected], ...others] = Object.entries(losses);
  const list = (values: number[]): string => values.map((value) => value.toPrecision(5)).join(' and ');
  if (!expected.every((loss) => loss > 0 && loss < Infinity)) {
    return [`${owner}'s losses are ${list(expected)}, so the steps did not run as they should.`];
  }
  const { ofLoss, ofChange } = TOLERANCES[precision];
  const agrees = (loss: number, step: number): boolean =>
    Math.abs(loss - expected[step]) <= ofLoss * expected[0] + ofChange * Math.abs(expected[step] - expected[0]);
  return others
    .filter(([, values]) => !values.every(agrees))
    .map(
      ([name, values]) =>
        `${name} reached the losses ${list(values)}, not ${list(expected)}, so the times do not compare.`,
    );
}
