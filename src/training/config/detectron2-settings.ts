import { asBoolean, invalid, isMapping, isUnset, type Mapping } from '../../common/config-section';

/** A Detectron2 config's values by dotted key. It remembers which were taken, to list the rest. */
export class Detectron2Settings {
  private readonly values = new Map<string, unknown>();
  private readonly taken = new Set<string>();

  /** Adds a file's values where there are none yet, so a file comes before its `_BASE_`. */
  add(mapping: Mapping, prefix = ''): void {
    for (const [name, value] of Object.entries(mapping)) {
      if (isMapping(value)) this.add(value, `${prefix}${name}.`);
      else if (!isUnset(value) && !this.values.has(prefix + name)) this.values.set(prefix + name, value);
    }
  }

  /** Reads a value that does not count as carried over. */
  peek(key: string): string | undefined {
    return this.values.has(key) ? String(this.values.get(key)) : undefined;
  }

  text(key: string): string | undefined {
    if (this.values.has(key)) this.taken.add(key);
    return this.peek(key);
  }

  flag(key: string): boolean {
    const text = this.text(key) ?? 'false';
    const flag = asBoolean(text);
    if (flag === undefined) throw invalid(`${key} must be True or False, but is "${text}".`);
    return flag;
  }

  /** A YAML list, a lone number, or a Python tuple such as `(60000, 80000)`. */
  numbers(key: string, least = 0): number[] | undefined {
    const text = this.text(key);
    const items = text?.split(/[\s,()[\]]+/).filter(Boolean);
    const numbers = items?.map((item) => Number(item.replaceAll('_', '')));
    if (numbers?.every((number) => Number.isFinite(number) && number >= least) !== false) return numbers;
    throw invalid(`${key} must hold numbers of ${least} or more, but is "${text}".`);
  }

  number(key: string, least = 0): number | undefined {
    const numbers = this.numbers(key, least);
    if (numbers && numbers.length !== 1) throw invalid(`${key} must be one number, but is "${this.peek(key)}".`);
    return numbers?.[0];
  }

  /** The keys that were not taken. A group of several, none of them taken, is named once, as `MODEL.RPN.*`. */
  leftOver(): string[] {
    const keys = [...this.values.keys()];
    const names = keys
      .filter((key) => !this.taken.has(key))
      .map((key) => {
        const groups = [...key.matchAll(/\./g)].map(({ index }) => key.slice(0, index + 1));
        const whole = groups.find((group) => {
          const members = keys.filter((other) => other.startsWith(group));
          return members.length > 2 && !members.some((member) => this.taken.has(member));
        });
        return whole ? `${whole}*` : key;
      });
    return [...new Set(names)];
  }
}
