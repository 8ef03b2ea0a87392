import * as tf from '@tensorflow/tfjs';
import type { Batch } from '../data/loading/batch';
import { allocate, estimate, type StepCost } from '../gpu';
import type { FitParts } from './fit/session';
import { Stepper } from './fit/stepper';

/** What a training step of this batch size would cost, with nothing run. Undefined without WebGPU. */
export async function stepCost(
  { model, data, config }: Pick<FitParts, 'model' | 'data' | 'config'>,
  batchSize: number,
): Promise<StepCost | undefined> {
  const options = { preprocessing: model.preprocessing, batchSize: 1 };
  for await (const one of data.batches('train', options)) {
    const stepper = new Stepper(model, config, 1);
    // The model may have been built for another size than the data module's default.
    const size = Math.max(
      ...data.trainSizes.map((side) => (side === data.imageSize ? model.preprocessing.imageSize : side)),
    );
    const repeat = <T>(item: T): T[] => Array.from({ length: batchSize }, () => item);
    const { targets, samples } = one;
    try {
      return estimate(() =>
        stepper.dryStep({
          ...one,
          images: allocate([batchSize, size, size, 3]),
          targets:
            targets instanceof tf.Tensor
              ? allocate([batchSize, ...targets.shape.slice(1)])
              : repeat((targets as unknown[])[0]),
          samples: repeat(samples[0]),
        } as Batch),
      );
    } finally {
      stepper.dispose();
      one.dispose();
      model.eval();
    }
  }
  return undefined;
}
