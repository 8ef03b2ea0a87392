// One file over HTTP, tried again after a broken connection, a server error or a rate limit.
import { TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import type { HubAddress } from './address';
import { Received } from './received';
import { explainRefusal, secondsToWait } from './refusals';
import { hubSettings } from './settings';

const LONGEST_SILENCE_MS = 30_000;
const LONGEST_WAIT_SECONDS = 60;
/** The seconds before each further attempt, where the hub does not say. Browsers cannot read its `RateLimit` header. */
const WAITS = { fault: [0.5, 1.5], rateLimit: [2, 6, 18, 54] };
/** A resumed download that got further is no failed attempt, up to this many times. */
const MOST_RESUMES = 50;

/** Another attempt is worth making if `retry` says what kind of trouble it was. */
interface Failure {
  error: TabtrainError;
  retry?: keyof typeof WAITS;
  /** The seconds that the hub asked for. */
  wait?: number;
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
async function request(
  url: string,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<{ response: Response; sentToken: boolean }> {
  const { token } = hubSettings();
  // The hub turns away some referring sites, and the browser's HTTP cache would hold a second copy of each file.
  const options: RequestInit = { signal, referrerPolicy: 'no-referrer', cache: 'no-store' };
  const anonymous = await fetch(url, { ...options, headers });
  if (!token || ![401, 403, 429].includes(anonymous.status)) return { response: anonymous, sentToken: false };
  await anonymous.body?.cancel();
  const response = await fetch(url, { ...options, headers: { ...headers, Authorization: `Bearer ${token}` } });
  // A stale token is refused even for a public file, which is then only rate-limited.
  if (anonymous.status !== 429 || response.status !== 401) return { response, sentToken: true };
  await response.body?.cancel();
  return { response: anonymous, sentToken: false };
}

async function attempt(address: HubAddress, received: Received, job: JobOptions): Promise<Blob | Failure> {
  const { repo, file, url } = address;
  const silence = new AbortController();
  const signal = AbortSignal.any([silence.signal, ...(job.signal ? [job.signal] : [])]);
  const watch = (): ReturnType<typeof setTimeout> => setTimeout(() => silence.abort(), LONGEST_SILENCE_MS);
  let timer = watch();
  const report = (): void => {
    clearTimeout(timer);
    timer = watch();
    job.onProgress?.({ label: `Downloading ${file} from ${repo}`, ...received.progress, unit: 'bytes' });
  };
  try {
    const rest = received.range && (await request(url, { Range: received.range }, signal).catch(() => undefined));
    const isUsable = rest && (received.continuesWith(rest.response) || [200, 429].includes(rest.response.status));
    // Some servers and cross-origin rules refuse a range, and a file may have changed since its first part.
    if (rest && !isUsable) await rest.response.body?.cancel();
    const { response, sentToken } = isUsable ? rest : await request(url, {}, signal);
    if (response.ok) return await received.read(response, report);
    await response.body?.cancel();
    const retry = response.status === 429 ? 'rateLimit' : response.status >= 500 ? 'fault' : undefined;
    return { error: explainRefusal(response, address, sentToken), retry, wait: secondsToWait(response) };
  } catch (cause) {
    job.signal?.throwIfAborted();
    if (!received.hasStarted) {
      const message = `The hub at ${hubSettings().endpoint} cannot be reached, so ${repo} was not downloaded.`;
      return { error: new TabtrainError('hub-unreachable', message, { cause }) };
    }
    const message = `The download of ${file} from ${repo} broke off after ${received.progress.done} bytes. Try again.`;
    return { error: new TabtrainError('hub-interrupted', message, { cause }), retry: 'fault' };
  } finally {
    clearTimeout(timer);
  }
}

/** Downloads a file. After a broken connection it asks for the rest, and starts again if that is refused. */
export async function transfer(address: HubAddress, job: JobOptions): Promise<Blob> {
  const received = new Received();
  const failures = { fault: 0, rateLimit: 0 };
  for (let attempts = 1; ; attempts++) {
    const before = received.progress.done;
    const result = await attempt(address, received, job);
    if (result instanceof Blob) return result;
    const { error, retry } = result;
    if (!retry) throw error;
    if (received.wasResumed && received.progress.done > before && attempts <= MOST_RESUMES) failures.fault = 0;
    const usual = WAITS[retry].at(failures[retry]++);
    const wait = result.wait ?? usual!;
    if (usual === undefined || wait > LONGEST_WAIT_SECONDS) throw error;
    job.onProgress?.({ label: `Trying the hub again in ${Math.ceil(wait)} s`, done: 0 });
    await sleep(wait, job.signal);
  }
}
