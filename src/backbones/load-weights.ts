import { TabtrainError } from '../common/errors';
import type { StateDict } from '../common/host-tensor';
import { compareState, describeMisfits } from '../nn';
import { splitAtModel } from '../weights';
import type { Backbone, WeightsReport } from './backbone';
import { toTimmLayout } from './layouts';

/** A file that fills less of the model than this belongs to another model. */
const LEAST_SHARE = 0.1;

/** Where timm, torchvision and hand-written models keep their classifier. */
const HEAD_KEY = /^(fc|classifier|heads?|head_dist|last_linear|\d+)\./;

/** A file's tensors: the backbone's, under timm's keys, and all others. */
export function splitWeights(backbone: Backbone, tensors: StateDict): Record<'body' | 'rest', StateDict> {
  const state = backbone.namedState();
  const { inside, outside: rest } = splitAtModel(toTimmLayout(tensors, state), state.keys());
  const body: StateDict = new Map();
  for (const [key, tensor] of inside) {
    if (state.has(key) || !HEAD_KEY.test(key)) body.set(key, tensor);
    else rest.set(rest.has(key) ? `backbone.${key}` : key, tensor);
  }
  return { body, rest };
}

/** Finds the backbone inside a file's tensors and loads it. The file's classifier is left out. */
export function loadWeights(backbone: Backbone, tensors: StateDict, source: string, strict: boolean): WeightsReport {
  const state = backbone.namedState();
  const found = splitWeights(backbone, tensors).body;
  const weights = backbone.resampleWeights(found);

  const report = compareState(state, weights);
  const misfits = describeMisfits(report);
  const valuesIn = (keys: string[]): number => keys.reduce((sum, key) => sum + state.get(key)!.size, 0);
  const { architecture } = backbone.spec;
  if (valuesIn(report.loaded) < LEAST_SHARE * valuesIn([...state.keys()])) {
    throw new TabtrainError(
      'weights-wrong-model',
      `Almost nothing in ${source} fits ${architecture}: ${misfits}. Choose the backbone that the file was made for.`,
    );
  }
  if (strict && misfits) {
    throw new TabtrainError(
      'weights-mismatch',
      `${source} does not quite fit ${architecture}: ${misfits}. Set strict to false to load what fits.`,
    );
  }
  backbone.loadStateDict(weights, { strict: false });
  return { ...report, source, resampled: report.loaded.filter((key) => weights.get(key) !== found.get(key)) };
}
