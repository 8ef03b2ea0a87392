import { constants } from 'node:os';
import { TabtrainError } from '../../common/errors';

/** npm passes on a signal that the terminal has already delivered, so a quick repeat is the same one. */
const REPEAT_MS = 1000;

let controller: AbortController | undefined;

/** From its first use, Ctrl-C aborts this signal and sets the exit code that shells expect. A second one exits at once. */
export function interruption(): AbortSignal {
  if (controller) return controller.signal;
  controller = new AbortController();
  let firstTime = Infinity;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      process.exitCode = 128 + constants.signals[name];
      if (Date.now() - firstTime > REPEAT_MS) process.exit();
      firstTime = Math.min(firstTime, Date.now());
      controller?.abort(new TabtrainError('interrupted', 'Interrupted.'));
    });
  }
  return controller.signal;
}
