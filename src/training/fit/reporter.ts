import type { Progress } from '../../common/progress';
import type { Callback, EpochResult, FitResult, FitStart, Notice, Phase, StepReport, TrainerEvent } from '../events';
import type { RunLog } from '../loggers/run-log';

/** Passes what happens in a run to its callbacks and loggers. */
export class Reporter {
  constructor(
    private readonly callbacks: readonly Callback[],
    private readonly log?: RunLog,
  ) {}

  emit(event: TrainerEvent): void {
    for (const callback of this.callbacks) callback.onEvent?.(event);
  }

  /** The `onProgress` of a job in the given phase. */
  progress(phase: Phase): (progress: Progress) => void {
    return (progress) => {
      this.emit({ type: 'progress', phase, ...progress });
      for (const callback of this.callbacks) callback.onProgress?.({ phase, ...progress });
    };
  }

  /** Says that a phase of unknown length has begun. */
  enter(phase: Phase, label: string): void {
    this.progress(phase)({ label, done: 0 });
  }

  /** With no callback to hear it, a notice goes to the console. */
  notice(code: Notice['code'], message: string): void {
    if (!this.callbacks.some((callback) => callback.onEvent || callback.onNotice)) console.warn(message);
    this.emit({ type: 'notice', code, message });
    for (const callback of this.callbacks) callback.onNotice?.({ code, message });
  }

  async start(start: FitStart, config: object): Promise<void> {
    this.log?.start(start, config);
    this.emit({ type: 'fit-start', ...start });
    for (const callback of this.callbacks) await callback.onFitStart?.(start);
  }

  step(report: StepReport): void {
    this.log?.step(report);
    this.emit({ type: 'step', ...report });
    for (const callback of this.callbacks) callback.onStep?.(report);
  }

  async epochEnd(result: EpochResult): Promise<void> {
    this.log?.result(result);
    await this.flush();
    this.emit({ type: 'epoch-end', ...result });
    for (const callback of this.callbacks) await callback.onEpochEnd?.(result);
  }

  async end(result: FitResult): Promise<void> {
    this.emit({ type: 'fit-end', ...result });
    for (const callback of this.callbacks) await callback.onFitEnd?.(result);
  }

  async flush(): Promise<void> {
    await this.log?.flush();
  }
}
