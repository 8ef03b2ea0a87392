import { counted } from '../../../common/counted';
import { snakeCase } from '../../../common/spelling';
import type { DatasetEdits } from '../../../index';

export interface Difference {
  /** As a YAML file spells it, such as `model.weight_decay`. */
  option: string;
  /** One for each config; undefined where the option is not set. */
  values: (string | undefined)[];
}

function flatten(value: unknown, path: string): [string, string][] {
  if (value === undefined) return [];
  if (typeof value === 'string') return [[path, value]];
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return [[path, JSON.stringify(value)]];
  // Edits list images one by one, or even hold them. The warning about other data covers what a count does not.
  if (path === 'data.edits') return [[path, counted((value as DatasetEdits).edits.length, 'edit')]];
  return Object.entries(value).flatMap(([key, item]) => flatten(item, path ? `${path}.${snakeCase(key)}` : key));
}

/** The options in which configs are not all alike, without those that differ only because one task lacks them. */
export function configDifferences(configs: readonly object[]): Difference[] {
  const tables = configs.map((config) => new Map(flatten(config, '')));
  const options = new Set(tables.flatMap((table) => [...table.keys()]));
  const differs = (option: string): boolean => {
    const tasks = new Set(tables.filter((table) => table.has(option)).map((table) => table.get('task')));
    return new Set(tables.filter((table) => tasks.has(table.get('task'))).map((table) => table.get(option))).size > 1;
  };
  return [...options].filter(differs).map((option) => ({ option, values: tables.map((table) => table.get(option)) }));
}
