import { wrap, type Remote } from 'comlink';
import { TabtrainError } from '../../common/errors';
import { hubSettingsOf, useSettings } from '../state/settings';
import { reportError } from '../state/toasts';
import { keepErrorCodes, type CallbackMessage, type Link, type WorkerApi } from './protocol';
import type { ServiceName, Services } from './services';

type Linked = AbortSignal | ((...values: unknown[]) => void);

interface PendingCall {
  linked: Linked[];
  reject: (error: Error) => void;
}

const pending = new Map<number, PendingCall>();
let remote: Remote<WorkerApi> | undefined;
let hubConfigured: Promise<unknown> | undefined;
let nextId = 0;

function startWorker(): Remote<WorkerApi> {
  keepErrorCodes();
  const thread = new Worker(new URL('./studio.worker.ts', import.meta.url), { type: 'module' });
  thread.addEventListener('message', ({ data }: MessageEvent<CallbackMessage>) => {
    const callback = pending.get(data.call)?.linked[data.link];
    if (typeof callback === 'function') callback(...data.values);
  });
  thread.addEventListener('error', (event) => {
    // A script that fails to load gives a plain event. An uncaught error leaves the worker running.
    if (event instanceof ErrorEvent) return;
    remote = hubConfigured = undefined;
    const error = new TabtrainError(
      'worker-failed',
      'A part of the studio could not be loaded. Check the connection and try again.',
    );
    for (const { reject } of pending.values()) reject(error);
  });
  return wrap<WorkerApi>(thread);
}

/** Takes callbacks and signals, which cannot be cloned, out of the options objects. */
function unlink(input: unknown[]): { input: unknown[]; links: Link[]; linked: Linked[] } {
  const links: Link[] = [];
  const linked: Linked[] = [];
  const plain = input.map((value, argument) => {
    if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
    const entries = Object.entries(value).filter(([key, member]) => {
      if (typeof member !== 'function' && !(member instanceof AbortSignal)) return true;
      links.push({ argument, key, kind: member instanceof AbortSignal ? 'signal' : 'callback' });
      linked.push(member);
      return false;
    });
    return Object.fromEntries(entries);
  });
  return { input: plain, links, linked };
}

async function call(name: ServiceName, method: string, given: unknown[]): Promise<unknown> {
  const { input, links, linked } = unlink(given);
  const signal = linked.find((member) => member instanceof AbortSignal);
  signal?.throwIfAborted();
  const api = (remote ??= startWorker());
  const id = nextId++;
  const abort = (): void => void api.abort(id);
  signal?.addEventListener('abort', abort);
  try {
    return await new Promise((resolve, reject) => {
      pending.set(id, { linked, reject });
      api.call({ id, service: name, method, input, links }).then(resolve, reject);
    });
  } finally {
    pending.delete(id);
    signal?.removeEventListener('abort', abort);
  }
}

async function callWithHub(name: ServiceName, method: string, input: unknown[]): Promise<unknown> {
  // A hub setting that is refused must not block the work that needs no hub, nor its own repair.
  await (hubConfigured ??= call('hub', 'configureHub', [hubSettingsOf(useSettings.getState())]).catch(reportError));
  return call(name, method, input);
}

const byName = (memberOf: (name: string) => unknown): object =>
  new Proxy({}, { get: (_, name: string) => memberOf(name) });

/**
 * The services, run in the worker: `await worker.data.open(files, { signal })`.
 * Arguments and results are cloned. An options object may hold callbacks and a `signal`.
 */
export const worker = byName((name) =>
  byName(
    (method) =>
      (...input: unknown[]) =>
        callWithHub(name as ServiceName, method, input),
  ),
) as Services;
