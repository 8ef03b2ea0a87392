// A folder cannot be called `a/b`. An exported dataset with such a class says in this file what its folders mean.
import { z } from 'zod';
import { messageOf, TabtrainError } from '../common/errors';
import { refuseNewerVersion } from '../common/stored-version';
import type { Dataset } from './dataset';
import type { SourceFile } from './sources/source-file';

export const CLASS_NAMES_FILE = 'tabtrain-class-names.json';
const VERSION = 1;

const schema = z.object({
  version: z.literal(VERSION),
  classes: z.array(z.object({ folder: z.string(), name: z.string().min(1) })),
});

export function classNamesText(folders: readonly string[], names: readonly string[]): string {
  const classes = folders.map((folder, index) => ({ folder, name: names[index] }));
  return JSON.stringify({ version: VERSION, classes }, null, 2);
}

export async function withTrueClassNames(dataset: Dataset, file: SourceFile): Promise<Dataset> {
  const refuse = (cause: string): never => {
    throw new TabtrainError('bad-annotation', `${file.path} is not a list of class names: ${cause}`);
  };
  const stored = await new Response(await file.read()).json().catch((error: unknown) => refuse(messageOf(error)));
  refuseNewerVersion(file.path, stored?.version, VERSION);
  const { data, error } = schema.safeParse(stored);
  const names = new Map((data ?? refuse(error.issues[0].message)).classes.map(({ folder, name }) => [folder, name]));
  return { ...dataset, classes: dataset.classes.map((folder) => names.get(folder) ?? folder) };
}
