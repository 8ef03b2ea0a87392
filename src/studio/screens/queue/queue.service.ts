import { preprocessImages } from '../../../index';
import { currentDataset, currentModel, withDevice } from '../../worker/session';

export interface ModelCost {
  parameters: number;
  /** Of prediction alone, on this device. */
  imagesPerSecond: number;
}

const BATCH_SIZE = 8;
const MEASURE_MS = 500;

/** The size and speed of the current model. */
export function measureModel(): Promise<ModelCost> {
  return withDevice(async () => {
    const model = currentModel();
    const image = await currentDataset().splits.train[0].file.read();
    const { images, sizes } = await preprocessImages(
      Array.from({ length: BATCH_SIZE }, () => image),
      model.preprocessing,
    );
    try {
      // The first pass compiles kernels.
      await model.predictBatch(images, sizes);
      const start = performance.now();
      let count = 0;
      for (; performance.now() - start < MEASURE_MS; count += BATCH_SIZE) await model.predictBatch(images, sizes);
      return { parameters: model.parameterCount(), imagesPerSecond: (1000 * count) / (performance.now() - start) };
    } finally {
      images.dispose();
    }
  });
}
