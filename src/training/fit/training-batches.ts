import type { Batch } from '../../data/loading/batch';
import type { Session } from './session';

/** An epoch's augmented batches, up to index `end`. Each is freed after use. */
export async function* trainingBatches(
  { model, data, record, plan, onProblem }: Session,
  { end = Infinity, ...place }: { epoch: number; startBatch?: number; end?: number },
): AsyncGenerator<Batch> {
  if ((place.startBatch ?? 0) >= end) return;
  const { seed, batchSize } = record.settings;
  const { preprocessing } = model;
  const options = { ...model.batchOptions(plan), ...place, seed, batchSize, preprocessing, onProblem };
  for await (const batch of data.batches('train', options)) {
    try {
      if (batch.index < end) yield batch;
    } finally {
      batch.dispose();
    }
    if (batch.index + 1 >= end) return;
  }
}
