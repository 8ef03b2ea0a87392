import type { z } from 'zod';
import { TabtrainError } from './errors';
import { nearestNames } from './nearest';

/** Checks options against a schema and fills in its defaults. The error names `owner` and the first wrong option. */
export function parseOptions<Schema extends z.ZodType>(
  schema: Schema,
  options: unknown,
  owner: string,
): z.output<Schema> {
  const result = schema.safeParse(options, { reportInput: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    const known = issue.path.length === 0 && 'shape' in schema ? Object.keys(schema.shape as object) : [];
    const hint = nearestNames(key, known, 1).map((name) => ` Did you mean "${name}"?`);
    throw new TabtrainError('invalid-config', `${owner} has no option "${[...issue.path, key].join('.')}".${hint}`);
  }
  const subject = issue.path.length > 0 ? `The option "${issue.path.join('.')}" of ${owner}` : owner;
  const received = issue.input === undefined ? '' : ` (${JSON.stringify(issue.input)?.slice(0, 80)})`;
  throw new TabtrainError('invalid-config', `${subject}${received} is not valid. ${issue.message}.`);
}
