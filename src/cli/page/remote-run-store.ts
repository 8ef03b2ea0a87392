import type { RunStore } from '../../index';
import { askHost, hostUrl, upload } from './host';

/** The page's side of the `RunFolder` that holds this command's one run. */
export const remoteRunStore: RunStore = {
  async read() {
    const response = await askHost(hostUrl('run/record'));
    return response.ok ? response.json() : undefined;
  },
  async readFile(_, file) {
    const response = await askHost(hostUrl(`run/${file}`));
    return response.ok ? response.blob() : undefined;
  },
  async write(record, files) {
    const changes = Object.entries(files).filter(([, content]) => content !== undefined);
    for (const [file, content] of changes) if (content) await upload(`run/${file}`, content);
    const kept = Object.fromEntries(changes.map(([file, content]) => [file, content !== null]));
    await upload('run/record', JSON.stringify({ record, changes: kept }));
  },
  // The command holds the folder's lock from start to end.
  lock: async () => () => {},
};
