// Runs the library off the page's thread.
import { expose } from 'comlink';
import type { Progress } from '../../common/progress';
import { keepErrorCodes, type Call, type CallbackMessage, type WorkerApi } from './protocol';
import { SERVICES } from './services';

const PROGRESS_INTERVAL_MS = 100;

const controllers = new Map<number, AbortController>();

/** Passes on a new label and the end of a job at once, and the rest ten times a second. */
function throttled(report: (progress: Progress) => void): (progress: Progress) => void {
  let last = { time: -Infinity, label: '' };
  return (progress) => {
    const time = performance.now();
    if (progress.label === last.label && progress.done !== progress.total && time - last.time < PROGRESS_INTERVAL_MS)
      return;
    last = { time, label: progress.label };
    report(progress);
  };
}

function relink({ id, input, links }: Call, signal: AbortSignal): void {
  links.forEach(({ argument, key, kind }, link) => {
    const callback = (...values: unknown[]): void => postMessage({ call: id, link, values } satisfies CallbackMessage);
    const options = input[argument] as Record<string, unknown>;
    if (kind === 'signal') options[key] = signal;
    else options[key] = key === 'onProgress' ? throttled(callback) : callback;
  });
}

const api: WorkerApi = {
  async call(call) {
    const controller = new AbortController();
    controllers.set(call.id, controller);
    try {
      relink(call, controller.signal);
      const service: object = await SERVICES[call.service]();
      return await Reflect.get(service, call.method)(...call.input);
    } finally {
      controllers.delete(call.id);
    }
  },
  abort: (id) => controllers.get(id)?.abort(),
};

keepErrorCodes();
expose(api);
