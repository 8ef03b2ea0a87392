import { json } from 'node:stream/consumers';
import type { RunRecord } from '../../index';
import type { Changes, RunFolder } from '../files/run-folder';
import type { Handler } from './loopback';
import { sendFile } from './send-file';

const PARTS = ['record', 'best', 'last', 'optimizer'] as const;

/** Serves a run folder to the page's `remoteRunStore`. Putting the record completes a save. */
export function runRoute(folder: RunFolder): Handler {
  return async (request, response) => {
    const part = PARTS.find((name) => request.url === `/${name}`);
    if (part === undefined) return response.writeHead(404).end();
    if (request.method !== 'PUT') {
      if (part === 'record') return response.writeHead(folder.record ? 200 : 404).end(JSON.stringify(folder.record));
      const location = folder.locationOf(part);
      return location ? sendFile(location, request, response) : response.writeHead(404).end();
    }
    if (part === 'record') {
      const { record, changes } = (await json(request)) as { record: RunRecord; changes: Changes };
      await folder.commit(record, changes);
    } else {
      await folder.stage(part, request.iterator({ destroyOnReturn: false }), Number(request.headers['content-length']));
    }
    return response.writeHead(204).end();
  };
}
