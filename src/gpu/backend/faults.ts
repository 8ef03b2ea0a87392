import { TabtrainError } from '../../common/errors';

/** WebGPU drops a faulty command and carries on with zeros. This turns such faults into exceptions. */
export class FaultWatch {
  private fault?: TabtrainError;
  private verdictsReported = Promise.resolve();

  constructor(private readonly device: GPUDevice) {
    device.addEventListener('uncapturederror', (event) => this.report((event as GPUUncapturedErrorEvent).error));
    void device.lost.then(({ message }) => this.reportLoss(message));
    this.openScopes();
  }

  /** Throws the first fault seen so far. A device stays faulty until `resetDevice`. */
  throwIfFaulty(): void {
    if (this.fault) throw this.fault;
  }

  /** Waits for `work` and for the verdict on every command sent so far. */
  async after<T>(work: Promise<T>): Promise<T> {
    const verdicts = [this.device.popErrorScope(), this.device.popErrorScope()];
    this.openScopes();
    // In the commands' order, whichever wait ends first: the first fault is the cause of the later ones.
    this.verdictsReported = Promise.allSettled([this.verdictsReported, ...verdicts]).then(([, ...errors]) => {
      for (const error of errors) if (error.status === 'fulfilled' && error.value) this.report(error.value);
    });
    const [outcome] = await Promise.allSettled([work, this.verdictsReported]);
    if (outcome.status === 'rejected' && !this.fault) this.reportLoss(String(outcome.reason));
    this.throwIfFaulty();
    return work;
  }

  private openScopes(): void {
    this.device.pushErrorScope('validation');
    // Innermost, so that it is reported first: a failed allocation makes later commands invalid too.
    this.device.pushErrorScope('out-of-memory');
  }

  private reportLoss(cause: string): void {
    // A loss outranks earlier faults, since only a new device mends it.
    this.fault = new TabtrainError('device-lost', `The GPU device was lost: ${cause || 'no reason was given'}`);
  }

  private report(error: GPUError): void {
    this.fault ??=
      error instanceof GPUOutOfMemoryError
        ? new TabtrainError('out-of-memory', `The GPU ran out of memory: ${error.message}`)
        : new TabtrainError('gpu-validation', `WebGPU refused a command: ${error.message}`);
  }
}
