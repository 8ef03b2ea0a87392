import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';

/** A folder of the disk as a source, for Node tests. */
export const folderSource = (folder) =>
  (readdirSync(folder, { recursive: true }) as string[])
    .filter((file) => statSync(path.join(folder, file)).isFile())
    .map((file) => ({ path: file, file: new Blob([readFileSync(path.join(folder, file))]) }));
