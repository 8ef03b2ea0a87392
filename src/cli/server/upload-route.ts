import path from 'node:path';
import { writeAtomically } from '../files/write-atomically';
import type { Handler } from './loopback';

/** Lets the browser PUT files below one folder. */
export function uploadRoute(folder: string): Handler {
  return async (request, response) => {
    const target = path.resolve(folder, `.${decodeURIComponent(request.url ?? '')}`);
    const isInside = target.startsWith(path.join(path.resolve(folder), path.sep));
    if (request.method !== 'PUT' || !isInside) return response.writeHead(403).end();
    await writeAtomically(target, request.iterator({ destroyOnReturn: false }));
    return response.writeHead(204).end();
  };
}
