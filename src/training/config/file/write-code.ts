import type { RunConfigInput } from '../schema';
import { CLASS_NAMES } from './class-names';
import { essentialsOf } from './essentials';
import { isMapping, type Mapping } from '../../../common/config-section';

const LINE_WIDTH = 60;

/** Stands in a literal for the variable of the same name. */
const VARIABLE = Symbol('variable');

function quoted(text: string): string {
  return `'${JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
}

function property(key: string, value: unknown, indent: string): string {
  if (value === VARIABLE) return key;
  // Only a computed `__proto__` is an ordinary key.
  const name = key === '__proto__' ? `[${quoted(key)}]` : /^[a-z_]\w*$/i.test(key) ? key : quoted(key);
  return `${name}: ${literal(value, indent)}`;
}

function literal(value: unknown, indent = ''): string {
  if (typeof value === 'string') return quoted(value);
  if (!Array.isArray(value) && !isMapping(value)) return String(value);
  const inner = `${indent}  `;
  const items = Array.isArray(value)
    ? value.map((item) => literal(item, inner))
    : Object.entries(value).map(([key, item]) => property(key, item, inner));
  const [open, close, padding] = Array.isArray(value) ? ['[', ']', ''] : ['{', '}', items.length ? ' ' : ''];
  const line = items.join(', ');
  if (line.length <= LINE_WIDTH && !line.includes('\n')) return open + padding + line + padding + close;
  return `${open}\n${items.map((item) => `${inner}${item},\n`).join('')}${indent}${close}`;
}

/** A run as a TypeScript program that uses the library. */
export function configToCode(config: RunConfigInput): string {
  const { model, data, trainer } = essentialsOf(config, (key) => key);
  const names = CLASS_NAMES[config.task];
  const { weightsFile, ...modelOptions } = model;
  const weights: Mapping = weightsFile === undefined ? {} : { weights: VARIABLE };
  const parameters = ['source: DataSource', ...Object.keys(weights).map((name) => `${name}: Blob`)];
  const imports = ['AutoTrainer', names.model, names.data].toSorted();
  return `import { ${imports.join(', ')}, type DataSource } from 'tabtrain';

export async function train(${parameters.join(', ')}): Promise<${names.model}> {
  const data = new ${names.data}(${literal({ source: VARIABLE, ...data }, '  ')});
  const model = new ${names.model}(${literal({ ...modelOptions, ...weights }, '  ')});
  const trainer = new AutoTrainer(${literal(trainer, '  ')});
  await trainer.fit(model, data);
  return model;
}
`;
}
