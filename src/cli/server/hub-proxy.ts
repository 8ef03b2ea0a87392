// The browser's profile is thrown away and it cannot reach the network, so downloads pass through here.
// The token stays in this process, and the hub needs no CORS headers.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { access, constants, mkdir, rm } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import path from 'node:path';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { DEFAULT_HUB_ENDPOINT } from '../../common/default-hub';
import { continuesDownload } from '../../common/download-range';
import { messageOf, TabtrainError } from '../../common/errors';
import { cacheFolder } from '../files/cache-folder';
import { writeAtomically } from '../files/write-atomically';
import type { Handler } from './loopback';
import { proxiedFetch, type Fetch } from './proxied-fetch';
import { sendFile } from './send-file';

/** The version is in the name, so another layout starts a new cache and never misreads this one. */
const CACHE_FOLDER = 'hub-v1';
const MOST_RESUMES = 50;
const FORWARDED_HEADERS = ['content-type', 'ratelimit', 'retry-after', 'x-error-code', 'x-error-message'];

/** `HF_ENDPOINT` without its last slash, if it is set. */
export function endpointFrom(env: NodeJS.ProcessEnv): string | undefined {
  const endpoint = env.HF_ENDPOINT?.trim().replace(/\/+$/, '');
  if (!endpoint) return undefined;
  if (/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)) return endpoint;
  throw new TabtrainError('hub-setting', `HF_ENDPOINT must start with https:// or http://, but is "${endpoint}".`);
}

async function isWritable(folder: string): Promise<boolean> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A body's chunks. Where it breaks off, `ask` is given a range for the rest, for as long as that brings more. */
async function* resuming(first: Response, ask: (range: string) => Promise<Response>): AsyncIterable<Uint8Array> {
  let [answer, done] = [first, 0];
  for (let resumes = 0; ; resumes++) {
    const before = done;
    try {
      for await (const chunk of answer.body!) {
        done += chunk.length;
        yield chunk;
      }
      return;
    } catch (error) {
      if (done === before || resumes === MOST_RESUMES) throw error;
      answer = await ask(`bytes=${done}-`);
      if (!continuesDownload(first.headers, done, answer)) throw error;
    }
  }
}

/** Stores a download while passing it on. Its last chunk waits, so that a download that has ended is in the cache. */
async function storeAndSend(
  file: string,
  chunks: AsyncIterable<Uint8Array>,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  let held: Uint8Array | undefined;
  async function* copies(): AsyncIterable<Uint8Array> {
    for await (const chunk of chunks) {
      if (held && !response.write(held)) await once(response, 'drain', { signal });
      yield (held = chunk);
    }
  }
  response.flushHeaders();
  await writeAtomically(file, copies());
  response.end(held);
}

/** Fetches from the hub for the browser, and keeps what it fetched for later commands. */
export class HubProxy {
  readonly endpoint: string;
  /** Why the latest download failed, which the browser cannot see. */
  failure?: string;
  private fetcher?: Promise<Fetch>;
  private readonly token?: string;
  private readonly folder: string;
  private readonly served = new Set<string>();

  constructor(private readonly env: NodeJS.ProcessEnv) {
    this.endpoint = endpointFrom(env) ?? DEFAULT_HUB_ENDPOINT;
    // Text that no header can hold is no token, and must not stop public downloads either.
    this.token = /^[\x21-\x7e]+$/.exec(env.HF_TOKEN?.trim() ?? '')?.[0];
    this.folder = path.join(cacheFolder(env), CACHE_FOLDER);
  }

  readonly handler: Handler = async (request, response) => {
    const url = this.endpoint + request.url;
    const file = path.join(this.folder, createHash('sha256').update(url).digest('hex'));
    this.served.add(file);
    if (existsSync(file)) return sendFile(file, request, response);
    // The library knows what to say about a connection that fails or breaks off, so pass that on as it is.
    await this.download(url, file, response).catch((error: unknown) => {
      let cause = error;
      while (cause instanceof Error && cause.cause) cause = cause.cause;
      this.failure = messageOf(cause).replace(/\.$/, '');
      response.destroy();
    });
  };

  /** Drops what this command used, so that a bad download does not stick. */
  async forgetServed(): Promise<void> {
    await Promise.allSettled([...this.served].map((file) => rm(file)));
  }

  private async download(url: string, file: string, response: ServerResponse): Promise<void> {
    const abort = new AbortController();
    response.on('close', () => abort.abort());
    const answer = await this.ask(url, {}, abort.signal);
    const length = answer.headers.has('content-encoding') ? null : answer.headers.get('content-length');
    const forwarded = [...answer.headers].filter(([name]) => FORWARDED_HEADERS.includes(name));
    response.writeHead(answer.status, {
      ...Object.fromEntries(forwarded),
      ...(length && { 'Content-Length': length }),
    });
    if (!answer.body) return void response.end();
    if (answer.status !== 200) return pipeline(answer.body, response);
    const chunks = resuming(answer, (range) => this.ask(url, { Range: range }, abort.signal));
    if (!(await isWritable(this.folder))) return pipeline(chunks, response);
    await storeAndSend(file, chunks, response, abort.signal);
  }

  /** The hub refuses a stale token even for a public file, so a refusal is followed by a request without it. */
  private async ask(url: string, extra: Record<string, string>, signal: AbortSignal): Promise<Response> {
    const fetch = await (this.fetcher ??= proxiedFetch(this.env));
    const headers = { 'Accept-Encoding': 'identity', ...extra };
    if (this.token) {
      const answer = await fetch(url, { headers: { ...headers, Authorization: `Bearer ${this.token}` }, signal });
      if (![401, 403].includes(answer.status)) return answer;
      await answer.body?.cancel();
    }
    return fetch(url, { headers, signal });
  }
}
