import { z } from 'zod';
import type { DatasetEdits } from '../../common/dataset-edits';
import { TabtrainError } from '../../common/errors';
import { refuseNewerVersion } from '../../common/stored-version';
import { SPLIT_NAMES } from '../dataset';

const VERSION = 2;

const name = z.string().min(1);
const labels = z.array(name);
const box = z.object({
  x: z.number(),
  y: z.number(),
  width: z.number().positive(),
  height: z.number().positive(),
  label: name,
  crowd: z.boolean().optional(),
});

export const datasetEditsSchema: z.ZodType<DatasetEdits, DatasetEdits> = z.object({
  version: z.literal(
    [1, VERSION],
    `These edits are not of version 1 or ${VERSION}; a newer Tabtrain may have written them.`,
  ),
  edits: z.array(
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('rename-class'), from: name, to: name }),
      z.object({ kind: z.literal('exclude-class'), name }),
      z.object({ kind: z.literal('relabel-image'), file: name, labels }),
      z.object({ kind: z.literal('exclude-image'), file: name }),
      z.object({ kind: z.literal('add-class'), name }),
      z.object({ kind: z.literal('set-boxes'), file: name, boxes: z.array(box) }),
      z.object({ kind: z.literal('unlabel-image'), file: name }),
      z.object({
        kind: z.literal('add-image'),
        file: name,
        labels,
        split: z.enum(SPLIT_NAMES),
        data: z.base64(),
        recording: name.optional(),
      }),
    ]),
  ),
});

/** Checks stored or exported edits, and brings them to the current version. */
export function restoreEdits(stored: unknown, fileName = 'The list of edits'): DatasetEdits {
  refuseNewerVersion(fileName, (stored as { version?: unknown } | null)?.version, VERSION);
  const result = datasetEditsSchema.safeParse(stored);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new TabtrainError(
    'bad-edits',
    `${fileName}: not dataset edits (${path.join('.') || 'top level'}: ${message}).`,
  );
}
