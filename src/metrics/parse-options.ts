import type { z } from 'zod';
import { TabtrainError } from '../common/errors';

/** Checks a metric's options against their schema, and names the first that is wrong. */
export function parseOptions<Schema extends z.ZodType>(schema: Schema, options: unknown): z.output<Schema> {
  const result = schema.safeParse(options, { reportInput: true });
  if (result.success) return result.data;
  const [{ path, message, input }] = result.error.issues;
  const received = input === undefined ? '' : ` (${JSON.stringify(input)})`;
  throw new TabtrainError(
    'invalid-config',
    `The metric option "${path.join('.')}"${received} is not valid. ${message}.`,
  );
}
