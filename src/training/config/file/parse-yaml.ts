import { parseDocument, visit } from 'yaml';
import { messageOf } from '../../../common/errors';
import { findSpelling } from '../../../common/spelling';
import { invalid, isMapping, type Mapping } from '../../../common/config-section';

/** Unifies line ends, and undoes the no-break spaces that a web page leaves in indentation and around a key's colon. */
function tidy(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^[ \u00a0-]*(\w+\u00a0*:\u00a0*)?/gm, (start) => start.replaceAll('\u00a0', ' '));
}

/** YAML as plain data. A number that would not print as it was written, like `2024.10`, stays text until its use is known. */
function parseYaml(given: string): unknown {
  const text = tidy(given);
  const document = parseDocument(text, { merge: true, logLevel: 'error' });
  const [error] = document.errors;
  if (error) throw invalid(`This is not valid YAML: ${error.message.split('\n')[0].replace(/:$/, '')}.`);
  visit(document, {
    Scalar(_, node) {
      if (node.source?.includes('\ufffd'))
        throw invalid(`"${node.source}" has a byte that is not UTF-8: save the file as UTF-8.`);
      if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
    },
  });
  try {
    // The round trip copies what aliases share, and refuses an alias that contains itself.
    return JSON.parse(JSON.stringify(document.toJS()));
  } catch (cause) {
    throw invalid(`This is not valid YAML: ${messageOf(cause).split('\n')[0]}.`);
  }
}

/** Sets a dotted path such as `model.lr`. Saying `init_args` in it is optional. */
function override(document: Mapping, path: string, value: unknown): void {
  const keys = path.split('.').filter((key) => key !== 'init_args');
  let parent = document;
  for (const [depth, given] of keys.entries()) {
    if (isMapping(parent.init_args) && given !== 'class_path') parent = parent.init_args;
    const key = findSpelling(given, Object.keys(parent)) ?? given;
    const inner = Object.hasOwn(parent, key) && isMapping(parent[key]) ? parent[key] : {};
    Object.defineProperty(parent, key, {
      value: depth === keys.length - 1 ? value : inner,
      enumerable: true,
      configurable: true,
      writable: true,
    });
    parent = inner;
  }
}

/** A config file's mapping. */
export function parseConfigYaml(text: string): Mapping {
  const parsed = parseYaml(text);
  if (!isMapping(parsed)) throw invalid('Expected a mapping with model, data and trainer, but found none.');
  // LightningCLI can keep a section for each of its subcommands.
  return isMapping(parsed.fit) ? parsed.fit : parsed;
}

/** Puts each override's YAML value at its path. */
export function withOverrides(document: Mapping, overrides: Readonly<Record<string, string>>): Mapping {
  for (const [path, value] of Object.entries(overrides)) override(document, path, parseYaml(value));
  return document;
}
