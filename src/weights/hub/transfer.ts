// One file over HTTP. Only plain GETs work across origins on the hub, so a broken transfer starts again from zero.
import { TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import type { HubAddress } from './address';
import { explainRefusal, secondsToWait } from './refusals';
import { hubSettings } from './settings';

const ATTEMPTS = 3;
const LONGEST_SILENCE_MS = 30_000;
const LONGEST_WAIT_SECONDS = 60;
const RETRY_SECONDS = 0.5;

/** Another attempt is worth making after `retryIn` seconds, where that is given. */
interface Failure {
  error: TabtrainError;
  retryIn?: number;
}

async function sleep(seconds: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, seconds * 1000);
    signal?.addEventListener('abort', finish);
  });
}

/** The token goes out only once the hub has asked for it: it costs a preflight request that mirrors may not answer. */
async function request(url: string, signal: AbortSignal): Promise<{ response: Response; sentToken: boolean }> {
  const { token } = hubSettings();
  // The hub turns away some referring sites, and the browser's HTTP cache would hold a second copy of each file.
  const options: RequestInit = { signal, referrerPolicy: 'no-referrer', cache: 'no-store' };
  const response = await fetch(url, options);
  if (!token || ![401, 403, 429].includes(response.status)) return { response, sentToken: false };
  await response.body?.cancel();
  return { response: await fetch(url, { ...options, headers: { Authorization: `Bearer ${token}` } }), sentToken: true };
}

async function receive(response: Response, onBytes: (done: number, total?: number) => void): Promise<Blob> {
  const length = Number(response.headers.get('Content-Length'));
  const chunks: BlobPart[] = [];
  const reader = response.body?.getReader();
  let done = 0;
  onBytes(done, length || undefined);
  for (let part = await reader?.read(); part && !part.done; part = await reader?.read()) {
    chunks.push(part.value);
    done += part.value.length;
    // A compressed response outgrows its Content-Length.
    onBytes(done, done <= length ? length : undefined);
  }
  return new Blob(chunks);
}

async function attempt(address: HubAddress, { signal, onProgress }: JobOptions): Promise<Blob | Failure> {
  const { repo, file, url } = address;
  const silence = new AbortController();
  const watch = (): ReturnType<typeof setTimeout> => setTimeout(() => silence.abort(), LONGEST_SILENCE_MS);
  let timer = watch();
  let received: number | undefined;
  try {
    const { response, sentToken } = await request(url, AbortSignal.any([silence.signal, ...(signal ? [signal] : [])]));
    if (!response.ok) {
      await response.body?.cancel();
      const passing = response.status === 429 || response.status >= 500;
      const retryIn = passing ? (secondsToWait(response) ?? RETRY_SECONDS) : undefined;
      return { error: explainRefusal(response, address, sentToken), retryIn };
    }
    return await receive(response, (done, total) => {
      clearTimeout(timer);
      timer = watch();
      received = done;
      onProgress?.({ label: `Downloading ${file} from ${repo}`, done, total, unit: 'bytes' });
    });
  } catch (cause) {
    signal?.throwIfAborted();
    if (received === undefined) {
      const message = `The hub at ${hubSettings().endpoint} cannot be reached, so ${repo} was not downloaded.`;
      return { error: new TabtrainError('hub-unreachable', message, { cause }) };
    }
    const message = `The download of ${file} from ${repo} broke off after ${received} bytes. Try again.`;
    return { error: new TabtrainError('hub-interrupted', message, { cause }), retryIn: RETRY_SECONDS };
  } finally {
    clearTimeout(timer);
  }
}

/** Downloads a file, trying again after a broken connection, a server error or a short rate limit. */
export async function transfer(address: HubAddress, job: JobOptions): Promise<Blob> {
  for (let attempts = 1; ; attempts++) {
    const result = await attempt(address, job);
    if (result instanceof Blob) return result;
    const { error, retryIn } = result;
    if (attempts === ATTEMPTS || retryIn === undefined || retryIn > LONGEST_WAIT_SECONDS) throw error;
    job.onProgress?.({ label: `Trying the hub again in ${Math.ceil(retryIn)} s`, done: 0 });
    await sleep(retryIn, job.signal);
  }
}
