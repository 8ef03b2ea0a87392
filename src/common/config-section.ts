import { TabtrainError } from './errors';
import { findSpelling, snakeCase } from './spelling';

export type Mapping = Record<string, unknown>;

export const NO_MEANING = 'no meaning in a browser';
export const NOT_SUPPORTED = 'not supported';

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function invalid(message: string): TabtrainError {
  return new TabtrainError('invalid-config', message);
}

/** Whether a value is YAML's null or Python's, which both leave an option at its default. */
export function isUnset(value: unknown): boolean {
  return value === null || value === undefined || value === 'None';
}

/** A boolean in any spelling of YAML 1.1, which Python's reader follows. */
export function asBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  if (/^(true|yes|on)$/i.test(String(value))) return true;
  return /^(false|no|off)$/i.test(String(value)) ? false : undefined;
}

/** Options in AutoTimm's form, from a file or from code, that are being translated. Keys are found in any spelling. */
export class Section {
  readonly values: Mapping;
  /** The last part of its `class_path`. */
  readonly className?: string;

  /** Opens a plain mapping, Lightning's `{ class_path, init_args }`, or a bare class name. */
  constructor(
    readonly path: string,
    value: unknown,
    private readonly notices: string[],
    /** Spells the keys that it adds or names. */
    readonly spell: (key: string) => string = snakeCase,
  ) {
    const isClassName = typeof value === 'string' && /^[\w.]*[A-Z]\w*$/.test(value);
    if (!isUnset(value) && !isClassName && !isMapping(value)) {
      throw invalid(`${path} must be a mapping of options, but is ${JSON.stringify(value)}.`);
    }
    this.values = isMapping(value) ? { ...value } : {};
    const classPath = isClassName && !isUnset(value) ? value : this.take('class_path');
    this.className = classPath === undefined ? undefined : String(classPath).replace(/^.*\./, '');
    for (const key of ['init_args', 'dict_kwargs']) {
      if (this.get(key) !== undefined) this.absorb(this.open(key));
      this.take(key);
    }
  }

  pathOf(key: string): string {
    return this.path ? `${this.path}.${this.spell(key)}` : this.spell(key);
  }

  get(key: string): unknown {
    const value = this.values[this.spellingOf(key)];
    return isUnset(value) ? undefined : value;
  }

  set(key: string, value: unknown): void {
    if (value !== undefined) this.values[this.spellingOf(key, this.spell(key))] = value;
  }

  /** Removes a key and returns its value. */
  take(key: string): unknown {
    const value = this.get(key);
    delete this.values[this.spellingOf(key)];
    return value;
  }

  /** Adds the options that are not set yet. */
  merge(values: Mapping): void {
    for (const [key, value] of Object.entries(values)) if (this.get(key) === undefined) this.set(key, value);
  }

  /** As `merge`, for the user's own keys, which stay as they are spelt. */
  absorb({ values }: Section): void {
    for (const [key, value] of Object.entries(values))
      if (this.get(key) === undefined && value !== undefined) this.values[this.spellingOf(key)] = value;
  }

  /** Removes a key and opens its value. */
  open(key: string): Section {
    return new Section(this.pathOf(key), this.take(key), this.notices, this.spell);
  }

  /** Removes a key and opens each item of its list. A lone item counts as a list of one. */
  openEach(key: string): Section[] {
    const items = [this.take(key) ?? []].flat();
    return items.map((item, index) => new Section(`${this.pathOf(key)}[${index}]`, item, this.notices, this.spell));
  }

  /** As `openEach`, for a list that a `MetricManager` or `LoggerManager` may hold as its `configs`. */
  openManaged(key: string): Section[] {
    const items = this.openEach(key);
    return items[0]?.get('configs') === undefined ? items : items[0].openEach('configs');
  }

  notice(message: string): void {
    this.notices.push(message);
  }

  /** Removes keys that Tabtrain does without, with one notice for those that were set. */
  ignore(keys: readonly string[], reason: string): void {
    const given = keys.filter((key) => this.take(key) !== undefined).map((key) => this.pathOf(key));
    if (given.length > 0) this.notice(`Ignored ${given.join(', ')}: ${reason}.`);
  }

  /** Gives up the keys that nothing has taken, with a notice. */
  ignoreRest(): void {
    this.ignore(Object.keys(this.values), NOT_SUPPORTED);
  }

  private spellingOf(key: string, fallback = key): string {
    return findSpelling(key, Object.keys(this.values)) ?? fallback;
  }
}
