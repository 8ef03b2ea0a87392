import { initDevice } from '../../gpu';
import { tunerOf } from '../config/trainer-schema';
import type { FitParts } from '../fit/session';
import { stepCost } from '../step-cost';

/** Larger batches would leave an epoch too few steps. */
const MIN_STEPS_PER_EPOCH = 8;

/** WebGPU does not tell a device's memory. This is a quarter of the computer's, which browsers report up to 8 GiB. */
function memoryBudget(): number {
  const { deviceMemory = 8 } = navigator as { deviceMemory?: number };
  return (Math.min(deviceMemory, 8) / 4) * 2 ** 30;
}

/** The largest power of two whose step fits the device, if the tuner is on and no `batchSize` was given. */
export async function tuneBatchSize(parts: FitParts): Promise<number | undefined> {
  const { data, config, reporter } = parts;
  const tuner = tunerOf(config);
  if (!tuner?.autoBatchSize || config.fastDevRun || data.config.batchSize !== undefined) return undefined;
  const { largestTensorBytes } = await initDevice();
  if (largestTensorBytes === undefined) {
    reporter.notice('tuner', `Memory can be measured only on WebGPU, so the batch size stays ${data.batchSize}.`);
    return undefined;
  }
  reporter.enter('tuning', 'Finding a batch size');
  const most = Math.min(tuner.maxBatchSize, Math.max(2, data.samples('train').length / MIN_STEPS_PER_EPOCH));
  let batchSize = 2 ** Math.floor(Math.log2(most));
  for (; batchSize > 1; batchSize /= 2) {
    parts.control.signal.throwIfAborted();
    const cost = (await stepCost(parts, batchSize))!;
    if (cost.peakBytes <= memoryBudget() && cost.largestTensorBytes <= largestTensorBytes) break;
  }
  reporter.notice('tuner', `The tuner chose a batch size of ${batchSize}.`);
  return batchSize;
}
