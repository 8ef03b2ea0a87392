import type { ByteRunStore, FileParts } from '../../index';
import { askHost, hostUrl, upload } from './host';

const SCRATCH_FILE = 'upload';
const PIECE_BYTES = 32 * 2 ** 20;

/**
 * Lends byte arrays as a request's body. A Blob of them would stay in the browser until the garbage collector runs,
 * and a body of plain bytes is copied to the debugger that drives the page. A scratch file is neither.
 */
async function withBody(content: Blob | FileParts, send: (body: Blob) => Promise<void>): Promise<void> {
  if (content instanceof Blob) return send(content);
  const folder = await navigator.storage.getDirectory();
  const handle = await folder.getFileHandle(SCRATCH_FILE, { create: true });
  const stream = await handle.createWritable();
  try {
    for (const part of content) {
      for (let at = 0; at < part.length; at += PIECE_BYTES) await stream.write(part.subarray(at, at + PIECE_BYTES));
    }
    await stream.close();
    await send(await handle.getFile());
  } finally {
    await stream.abort().catch(() => {});
    await folder.removeEntry(SCRATCH_FILE).catch(() => {});
  }
}

/** The page's side of the `RunFolder` that holds this command's one run. */
export const remoteRunStore: ByteRunStore = {
  async read() {
    const response = await askHost(hostUrl('run/record'));
    return response.ok ? response.json() : undefined;
  },
  async readFile(_, file) {
    const response = await askHost(hostUrl(`run/${file}`));
    return response.ok ? response.blob() : undefined;
  },
  async readBytes(_, file) {
    const response = await askHost(hostUrl(`run/${file}`));
    return response.ok ? new Uint8Array(await response.arrayBuffer()) : undefined;
  },
  async write(record, files) {
    const changes = Object.entries(files).filter(([, content]) => content !== undefined);
    for (const content of new Set(changes.map(([, changed]) => changed))) {
      if (!content) continue;
      await withBody(content, async (body) => {
        for (const [file] of changes.filter(([, other]) => other === content)) await upload(`run/${file}`, body);
      });
    }
    const kept = Object.fromEntries(changes.map(([file, content]) => [file, content !== null]));
    await upload('run/record', JSON.stringify({ record, changes: kept }));
  },
  // The command holds the folder's lock from start to end.
  lock: async () => () => {},
};
