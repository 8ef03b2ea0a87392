import { hasCode, TabtrainError } from '../../common/errors';
import { initDevice, resetDevice } from '../../gpu';
import type { TaskModule } from '../../tasks/task-module';
import type { Session } from './session';

/** Losses of the device with no save in between, after which a run gives up. */
const MAX_LOSSES = 5;
/** A device that keeps getting lost is most often short of memory, so from this loss on the batch is halved too. */
const LOSSES_BEFORE_HALVING = 3;
const RESET_ATTEMPTS = 6;

/** Whether an error leaves the device unusable. */
export function isDeviceFault(error: unknown): error is TabtrainError {
  return hasCode(error, 'device-lost', 'out-of-memory', 'gpu-validation');
}

/** Frees the model and opens the device anew. A driver that is restarting offers none for a few seconds. */
export async function replaceDevice(model: TaskModule): Promise<void> {
  const { kind } = await initDevice();
  model.dispose();
  if (model.isBuilt) model.metrics.reset();
  for (let attempt = 1; attempt <= RESET_ATTEMPTS; attempt++) {
    const device = await resetDevice().catch(() => undefined);
    if (device?.kind === kind) return;
    await new Promise((resolve) => setTimeout(resolve, 500 * attempt));
  }
  throw new TabtrainError('no-device', 'The GPU did not come back. Restart the browser, then resume the run.');
}

/** Brings a run back to its latest snapshot after a lost device or a lack of memory. */
export class Recovery {
  private losses = 0;
  private lostAtStep = -1;

  constructor(private readonly session: Session) {}

  /** Throws the error again unless the run can go on. */
  async from(error: unknown): Promise<void> {
    if (!hasCode(error, 'device-lost', 'out-of-memory')) throw error;
    const { session } = this;
    const { reporter, keeper } = session;
    const { step } = keeper.snapshot!.record.state;
    const isLoss = error.code === 'device-lost';
    if (isLoss) [this.losses, this.lostAtStep] = [step === this.lostAtStep ? this.losses + 1 : 1, step];
    if (this.losses > MAX_LOSSES) throw error;
    const { microBatchSize } = session.record.settings;
    if (!isLoss && microBatchSize === 1) {
      const advice = "Use a smaller backbone or image size, precision '16-mixed' or a frozen backbone.";
      throw new TabtrainError(
        'out-of-memory',
        `The GPU has too little memory even for one image at a time. ${advice}`,
        { cause: error },
      );
    }
    reporter.enter('recovering', 'Restarting the GPU');
    await replaceDevice(session.model);
    await session.rollBack();
    const remedy = !isLoss || this.losses >= LOSSES_BEFORE_HALVING ? ` ${this.halveBatch()}` : '';
    await keeper.keep(session.record);
    const cause = isLoss ? 'The GPU device was lost and has been restarted.' : 'The GPU ran out of memory.';
    reporter.notice(isLoss ? 'device-lost' : 'out-of-memory', `${cause} Training goes on from step ${step}.${remedy}`);
  }

  private halveBatch(): string {
    const { settings } = this.session.record;
    settings.microBatchSize = Math.ceil(settings.microBatchSize / 2);
    return `Each batch of ${settings.batchSize} now accumulates in parts of ${settings.microBatchSize}.`;
  }
}
