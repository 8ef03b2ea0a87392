// Firefox looks for finished GPU work on a 100 ms timer, and on every submit. Empty submits end its waits in time.
const INTERVAL_MILLISECONDS = 2;

/** Keeps a queue's waits short, with one timer however many there are. */
export class Nudge {
  private readonly needed = /\bFirefox\//.test(globalThis.navigator?.userAgent ?? '');
  private waits = 0;
  private timer?: ReturnType<typeof setInterval>;

  constructor(private readonly queue: Pick<GPUQueue, 'submit'>) {}

  during<T>(wait: Promise<T>): Promise<T> {
    if (!this.needed) return wait;
    if (this.waits++ === 0) this.timer = setInterval(() => this.queue.submit([]), INTERVAL_MILLISECONDS);
    return wait.finally(() => --this.waits === 0 && clearInterval(this.timer));
  }
}
