// Finds the model's tensors in an unpickled checkpoint, and leaves the optimizer's where they are.
import { PythonName, PythonObject } from './pickle';

/** Keys under which training scripts keep the model, most specific first. */
const MODEL_KEYS = ['state_dict', 'model_state_dict', 'model_state', 'model', 'net', 'module', 'weights'];
/** Keys of the weights' exponential moving average, which timm prefers where there is one. */
const EMA_KEYS = ['state_dict_ema', 'model_ema', 'ema_state_dict', 'ema'];
const TRAINING_STATE = /^(optim|lr_sched|sched|callbacks$|loops$|(amp_)?scaler)/;
/** Where a whole pickled `nn.Module` keeps its contents. They are no part of a state dict's keys. */
const MODULE_SECTIONS = ['_parameters', '_buffers', '_modules'];
const DEEPEST = 64;

/** The call that rebuilds a tensor, seen through the wrappers of parameters and tensor subclasses. */
function tensorCall(value: unknown): PythonObject | undefined {
  if (!(value instanceof PythonObject)) return undefined;
  const [first, , inner] = value.args;
  if (value.type.startsWith('torch._utils._rebuild_parameter')) return tensorCall(first);
  if (value.type.startsWith('torch._tensor._rebuild_from_type') && first instanceof PythonName) {
    return Array.isArray(inner) ? tensorCall(new PythonObject(first.name, inner)) : undefined;
  }
  return /^torch\._utils\._rebuild_\w*tensor/.test(value.type) ? value : undefined;
}

/** The entries of a dict, of a dict subclass, or of an object's attributes. */
export function entriesOf(value: unknown): Map<unknown, unknown> {
  if (value instanceof Map) return value;
  if (!(value instanceof PythonObject)) return new Map();
  if (value.entries.size > 0) return value.entries;
  // Python 2 passed an OrderedDict its pairs as an argument.
  const [pairs] = value.args;
  if (value.type === 'collections.OrderedDict' && Array.isArray(pairs)) return new Map(pairs as [unknown, unknown][]);
  return value.state instanceof Map ? value.state : new Map();
}

/** A whole module's contents, without its plain attributes and non-persistent buffers. */
function moduleEntries(attributes: Map<unknown, unknown>): [unknown, unknown][] {
  const set = attributes.get('_non_persistent_buffers_set');
  const transient = set instanceof PythonObject ? set.args[0] : set;
  return MODULE_SECTIONS.flatMap((section) => [...entriesOf(attributes.get(section))]).filter(
    ([key]) => !(Array.isArray(transient) && transient.includes(key)),
  );
}

function* flatten(value: unknown, prefix: string, ancestors: unknown[]): Generator<[string, PythonObject]> {
  if (ancestors.includes(value) || ancestors.length > DEEPEST) return;
  const entries = entriesOf(value);
  for (const [key, child] of entries.has('_modules') ? moduleEntries(entries) : entries) {
    const call = tensorCall(child);
    if (call) yield [`${prefix}${key}`, call];
    else if (prefix || !TRAINING_STATE.test(String(key))) {
      yield* flatten(child, `${prefix}${key}.`, [...ancestors, value]);
    }
  }
}

/** The recorded calls that would rebuild the model's tensors, by their dotted keys, and whether they are its EMA. */
export function findTensors(checkpoint: unknown, ema: boolean): { calls: Map<string, PythonObject>; isEma: boolean } {
  const firstModel = (candidates: unknown[]): Map<string, PythonObject> | undefined => {
    for (const candidate of candidates) {
      const calls = new Map(flatten(candidate, '', []));
      if (calls.size > 0) return calls;
    }
    return undefined;
  };
  const under = (keys: string[]): unknown[] => keys.map((key) => entriesOf(checkpoint).get(key));
  const plain = firstModel([...under(MODEL_KEYS), ...(Array.isArray(checkpoint) ? checkpoint : [])]);
  const averaged = ema ? firstModel(under(EMA_KEYS)) : undefined;
  // Some libraries average the parameters only, which without the batch-norm statistics make no model.
  if (averaged && averaged.size >= (plain?.size ?? 0)) return { calls: averaged, isEma: true };
  return { calls: plain ?? firstModel([checkpoint]) ?? new Map(), isEma: false };
}

/** The plain settings that Lightning's `save_hyperparameters` stored, such as AutoTimm's `backbone`. */
export function findHyperParameters(checkpoint: unknown): Record<string, unknown> {
  const isPlain = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);
  const entries = [...entriesOf(entriesOf(checkpoint).get('hyper_parameters'))];
  return Object.fromEntries(entries.filter(([, value]) => isPlain(value)));
}
