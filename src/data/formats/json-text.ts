import { messageOf } from '../../common/errors';
import { isJsonObject, parseItems, type JsonObject } from './json-stream';
import { badAnnotations } from './reader';

/** The value in a whole JSON file. */
export function parseJson(text: string, path: string): unknown {
  try {
    const [value, ...more] = parseItems(text);
    if (value === undefined || more.length > 0) throw new Error('expected one value');
    return value;
  } catch (error) {
    // The parser's position counts a bracket that the file lacks.
    throw badAnnotations(path, `it is not valid JSON (${messageOf(error).replace(/ (in JSON )?at position.*/s, '')})`);
  }
}

/** JSON, or a Python list or dict as pandas writes it into a cell. Undefined for anything else. */
export function parseLiteral(text: string): unknown {
  const python = /'((?:[^'\\]|\\.)*)'|"(?:[^"\\]|\\.)*"|\b(?:None|True|False|nan)\b|[()]/g;
  const words: Record<string, string> = { None: 'null', nan: 'null', True: 'true', False: 'false', '(': '[', ')': ']' };
  const json = text.replace(python, (token, inner?: string) =>
    inner === undefined ? (words[token] ?? token) : JSON.stringify(inner.replace(/\\(.)/g, '$1')),
  );
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

export const objectOf = (value: unknown): JsonObject => (isJsonObject(value) ? value : {});

/** The objects of a list, or the one object that stands in its place. */
export const objectsOf = (value: unknown): JsonObject[] => [value].flat().filter(isJsonObject);

/** A name or a number as trimmed text, and anything else as the empty string. */
export const wordOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
