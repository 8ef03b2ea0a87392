import type { StateDict } from '../common/host-tensor';

/** `torch.compile` inserts `_orig_mod.` wherever it wraps a module, which may be in the middle of a key. */
const withoutCompileMarks = (key: string): string => key.replace(/(?<=^|\.)_orig_mod\./g, '');

/** timm's `features_only` models, as in AutoTimm's detectors, spell `stages.0.` as `stages_0.`. */
function spellingIn(wanted: ReadonlySet<string>, key: string): string | undefined {
  return [key, key.replace(/^([a-z]+)_(\d+|conv|norm)\./, '$1.$2.')].find((spelling) => wanted.has(spelling));
}

/** The prefix under which the most wanted keys lie. Of equals the first wins, so a model beats its later EMA copy. */
function bestPrefix(keys: string[], wanted: ReadonlySet<string>): string {
  const votes = new Map([['', 0]]);
  for (const key of keys) {
    let prefix = '';
    for (const part of key.split('.')) {
      if (spellingIn(wanted, key.slice(prefix.length))) votes.set(prefix, (votes.get(prefix) ?? 0) + 1);
      prefix += `${part}.`;
    }
  }
  return [...votes].reduce((best, candidate) => (candidate[1] > best[1] ? candidate : best))[0];
}

/** A file's tensors under the prefix where a model lies, by the model's own keys, and those outside it. */
export function splitAtModel(tensors: StateDict, modelKeys: Iterable<string>): Record<'inside' | 'outside', StateDict> {
  const wanted = new Set(modelKeys);
  const entries = [...tensors].map(([key, tensor]) => ({ key: withoutCompileMarks(key), tensor }));
  const prefix = bestPrefix(
    entries.map(({ key }) => key),
    wanted,
  );
  const [inside, outside]: StateDict[] = [new Map(), new Map()];
  for (const { key, tensor } of entries) {
    const rest = key.slice(prefix.length);
    if (key.startsWith(prefix)) inside.set(spellingIn(wanted, rest) ?? rest, tensor);
    else outside.set(key, tensor);
  }
  return { inside, outside };
}

/**
 * Renames a file's tensors to a model's own keys by finding the model inside the file: under `module.`, `model.`,
 * `backbone.` or any other prefix. Tensors outside that prefix belong to something else and are left out.
 */
export function adaptKeys(tensors: StateDict, modelKeys: Iterable<string>): StateDict {
  return splitAtModel(tensors, modelKeys).inside;
}
