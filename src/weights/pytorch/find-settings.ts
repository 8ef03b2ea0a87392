// What a checkpoint says of its model and data, beside the tensors.
import { entriesOf } from './find-tensors';
import { PythonName, PythonObject } from './pickle';

/** Lightning's two, timm's and torchvision's training scripts' two, and the usual places for class names. */
const SETTINGS_KEYS = [
  'hyper_parameters',
  'datamodule_hyper_parameters',
  'args',
  'arch',
  'classes',
  'class_names',
  'label_names',
  'class_to_idx',
  'idx_to_class',
];
const DEEPEST = 8;
/** A pickle may share one list many times over, so the walk is bounded. ImageNet-21k's names fit. */
const MOST_VALUES = 100_000;

/** A Python object becomes its attributes, with its class as `$type` and the arguments of its call as `$args`. */
function plainData(root: unknown): unknown {
  let visited = 0;
  function convert(value: unknown, depth: number): unknown {
    if (++visited > MOST_VALUES || depth > DEEPEST) return undefined;
    const inner = (item: unknown): unknown => convert(item, depth + 1);
    if (Array.isArray(value)) return value.map(inner);
    if (value instanceof PythonName) return value.name;
    if (!(value instanceof Map || value instanceof PythonObject)) return value instanceof Object ? undefined : value;
    const fields = Object.fromEntries([...entriesOf(value)].map(([key, item]) => [String(key), inner(item)]));
    const isDict = value instanceof Map || value.entries.size > 0;
    return isDict ? fields : { ...fields, $type: value.type, $args: inner(value.args) };
  }
  const data = convert(root, 0);
  return visited > MOST_VALUES ? undefined : data;
}

export function findSettings(checkpoint: unknown): Record<string, unknown> {
  const entries = entriesOf(checkpoint);
  return Object.fromEntries(
    SETTINGS_KEYS.filter((key) => entries.has(key)).map((key) => [key, plainData(entries.get(key))]),
  );
}
