import { TabtrainError } from '../common/errors';
import { sameShape, type StateDict } from '../common/host-tensor';
import type { Parameter } from './parameter';

export interface LoadReport {
  loaded: string[];
  missing: string[];
  unexpected: string[];
  mismatched: { key: string; expected: number[]; received: number[] }[];
}

/** PyTorch files carry these, but they are counters or follow from the architecture. */
const DERIVED_KEY = /(^|\.)(num_batches_tracked|relative_position_index|attn_mask)$/;

/** What loading `dict` would do. */
export function compareState(state: Map<string, Parameter>, dict: StateDict): LoadReport {
  const unexpected = [...dict.keys()].filter((key) => !state.has(key) && !DERIVED_KEY.test(key));
  const report: LoadReport = { loaded: [], missing: [], unexpected, mismatched: [] };
  for (const [key, { shape }] of state) {
    const received = dict.get(key)?.shape;
    if (!received) report.missing.push(key);
    else if (sameShape(shape, received)) report.loaded.push(key);
    else report.mismatched.push({ key, expected: shape, received });
  }
  return report;
}

/** One sentence on what does not fit, or an empty string. */
export function describeMisfits({ missing, unexpected, mismatched }: LoadReport): string {
  const shapes = mismatched.map(({ key, expected, received }) => `${key} is [${received}], not [${expected}]`);
  return Object.entries({ missing, unexpected, 'wrongly shaped': shapes })
    .filter(([, items]) => items.length > 0)
    .map(
      ([kind, items]) => `${items.length} ${kind} (${items.slice(0, 3).join(', ')}${items.length > 3 ? ', ...' : ''})`,
    )
    .join('; ');
}

/** A strict load that fails changes nothing. */
export function loadState(state: Map<string, Parameter>, dict: StateDict, strict: boolean): LoadReport {
  const report = compareState(state, dict);
  const misfits = describeMisfits(report);
  if (strict && misfits) {
    throw new TabtrainError(
      'weights-mismatch',
      `The weights do not fit the model: ${misfits}. Pass strict: false to load what fits.`,
    );
  }
  for (const key of report.loaded) state.get(key)!.write(dict.get(key)!.data);
  return report;
}
