import type { z } from 'zod';
import { nearestNames } from '../../../common/nearest';
import { findSpelling, snakeCase } from '../../../common/spelling';
import { asBoolean, invalid, isMapping, isUnset, type Mapping, type Section } from '../../../common/config-section';
import { alternativesOf, itemShape, mappingShape, propertiesOf, shapeOf, type Shape } from './shape';

const NUMBER = /^[-+]?(\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const INFINITY = /^\+?\.?inf(inity)?$/i;

/** Reads a scalar as the type that is wanted: `"1e-3"` and `yes` where a number or a flag is, `2024` where a name is. */
function conformScalar(value: unknown, shape: Shape): unknown {
  const alternatives = alternativesOf(shape);
  const allows = (...types: Shape['type'][]): boolean => alternatives.some(({ type }) => types.includes(type));
  const text = String(value);
  const choices = alternatives.flatMap((option) => option.enum ?? (option.const === undefined ? [] : [option.const]));
  const choice = choices.find((candidate) => findSpelling(text, [String(candidate)]));
  if (choice !== undefined) return choice;
  if (allows('number', 'integer', undefined) && NUMBER.test(text)) return Number(text.replaceAll('_', ''));
  if (allows('number', 'integer') && INFINITY.test(text)) return allows('null') ? null : Infinity;
  if (allows('boolean') && asBoolean(value) !== undefined) return asBoolean(value);
  return allows('string') && typeof value !== 'string' ? text : value;
}

function conformMapping(value: Mapping, shape: Shape, path: string, otherKeys: readonly string[] = []): Mapping {
  const properties = propertiesOf(shape);
  if (!properties) {
    const entries = Object.entries(value);
    return Object.fromEntries(entries.map(([key, item]) => [key, conformValue(item, {}, `${path}.${key}`)]));
  }
  const result: Mapping = {};
  for (const [given, item] of Object.entries(value)) {
    const key = findSpelling(given, Object.keys(properties));
    if (key === undefined) throw unknownKey(`${path}.${given}`, given, [...Object.keys(properties), ...otherKeys]);
    if (key in result) throw invalid(`${path}.${snakeCase(key)} is given twice.`);
    const isNullable = alternativesOf(properties[key]).some(({ type }) => type === 'null');
    if (!isUnset(item)) result[key] = conformValue(item, properties[key], `${path}.${given}`);
    else if (isNullable) result[key] = null;
  }
  return result;
}

function conformValue(value: unknown, shape: Shape, path: string): unknown {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((item, i) => conformValue(item, itemShape(shape, i), `${path}[${i}]`));
  if (isMapping(value)) return conformMapping(value, mappingShape(shape, value) ?? {}, path);
  return conformScalar(value, shape);
}

export function unknownKey(path: string, key: string, known: readonly string[]): Error {
  const [nearest] = nearestNames(key, known.map(snakeCase));
  return invalid(`Unknown option ${path}: the nearest is "${nearest}".`);
}

/** A section under its schema's keys and types. `otherKeys`, which translation has removed, count as near names. */
export function conform({ values, path }: Section, schema: z.ZodType, otherKeys: readonly string[]): Mapping {
  const options = conformMapping(values, shapeOf(schema), path, otherKeys);
  const issue = schema.safeParse(options, { reportInput: true }).error?.issues[0];
  if (!issue) return options;
  const parts = issue.path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${snakeCase(String(part))}`));
  const given = issue.input === undefined ? 'is missing' : `cannot be ${JSON.stringify(issue.input).slice(0, 80)}`;
  throw invalid(`${path}${parts.join('')} ${given} (${issue.message.replace(/^Invalid \w+: /, '')}).`);
}
