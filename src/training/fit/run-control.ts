/** Carries pause and stop requests to a running job, which acts on them between steps. */
export class RunControl {
  /** Aborts on `stop()` and with the caller's signal. */
  readonly signal: AbortSignal;
  private readonly stopper = new AbortController();
  private paused?: { over: Promise<void>; end: () => void };

  constructor(signal?: AbortSignal) {
    this.signal = signal ? AbortSignal.any([signal, this.stopper.signal]) : this.stopper.signal;
    this.signal.addEventListener('abort', () => this.resume());
  }

  get isPaused(): boolean {
    return this.paused !== undefined;
  }

  pause(): void {
    if (this.paused || this.signal.aborted) return;
    let end!: () => void;
    this.paused = { over: new Promise((resolve) => (end = resolve)), end };
  }

  resume(): void {
    this.paused?.end();
    this.paused = undefined;
  }

  stop(): void {
    this.stopper.abort();
  }

  async untilResumed(): Promise<void> {
    await this.paused?.over;
  }

  /** Whether an error is only the stop request coming back. */
  isStop(error: unknown): boolean {
    return this.signal.aborted && (error === this.signal.reason || (error as Error | null)?.name === 'AbortError');
  }
}
