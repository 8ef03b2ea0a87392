import type { z } from 'zod';
import { Section } from './config-section';
import { parseOptions } from './parse-options';
import { camelCase } from './spelling';

/** Options that are accepted for AutoTimm's sake. Each is translated, or ignored with a notice. */
export type PortedOptions<Keys extends readonly string[]> = Partial<Record<Keys[number], unknown>>;

/**
 * As `parseOptions`, for a constructor. Options that are not Tabtrain's own go through the translation that config
 * files get, so that a line ported from Python runs. `null` stands for Python's None.
 */
export function parsePorted<Schema extends z.ZodType>(
  schema: Schema,
  options: object,
  owner: string,
  translate: (section: Section) => void,
): { config: z.output<Schema>; notices: string[] } {
  const notices: string[] = [];
  const plain = schema.safeParse(options);
  if (plain.success) return { config: plain.data, notices };
  const section = new Section('', options, notices, camelCase);
  translate(section);
  const shape = ('shape' in schema ? schema.shape : {}) as Record<string, z.ZodType | undefined>;
  const given = Object.entries(section.values).filter(
    ([key, value]) => value !== null || shape[key]?.safeParse(null).success,
  );
  return { config: parseOptions(schema, Object.fromEntries(given), owner), notices };
}
