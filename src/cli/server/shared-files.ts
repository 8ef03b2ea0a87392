import type { RemoteFile } from '../../common/data-source';
import type { DiskFile } from '../files/list-disk-files';
import type { Handler } from './loopback';
import { sendFile } from './send-file';

/** The files that the browser may read. It asks by number, so no request can name another path. */
export class SharedFiles {
  private readonly locations: string[] = [];

  /** `baseUrl` gives the address at which `handler` answers. */
  constructor(private readonly baseUrl: () => string) {}

  share({ path, location, size }: DiskFile): RemoteFile {
    return { path, size, url: `${this.baseUrl()}/${this.locations.push(location) - 1}` };
  }

  readonly handler: Handler = (request, response) => {
    const location = this.locations[Number(/^\/(\d+)$/.exec(request.url ?? '')?.[1])];
    if (request.method !== 'GET' || location === undefined) return response.writeHead(404).end();
    return sendFile(location, request, response);
  };
}
