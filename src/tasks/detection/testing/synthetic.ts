import * as tf from '@tensorflow/tfjs';
import { createBackbone } from '../../../backbones';
import { Random } from '../../../common/random';
import { createBatch } from '../../../data/loading/batch';
import { createPreprocessing } from '../../../data/transforms/preprocessing';
import { ObjectDetector } from '../fcos/object-detector';

const CLASSES = ['red', 'green', 'blue'];

/** A detector with random weights, built without data or a network. */
export async function syntheticDetector({ imageSize, ...options }) {
  const backbone = 'test_resnet';
  const model = new ObjectDetector({ backbone, pretrained: false, ...options });
  const { spec } = await createBackbone(backbone, { pretrained: false, imageSize });
  const preprocessing = createPreprocessing(imageSize, { cropMode: 'letterbox' });
  await model.build({ classes: CLASSES, multiLabel: false, preprocessing, backbone: spec });
  return model.reseed(1);
}

/** Images of boxes in their class's colour. A step is `optimizer.backward(() => model.trainingStep(batch).loss)`. */
export function syntheticBatch({ imageSize, batchSize, boxesPerImage = 12 }) {
  const random = new Random(0);
  const pixels = tf.buffer([batchSize, imageSize, imageSize, 3]);
  const samples = Array.from({ length: batchSize }, (_, image) => {
    const boxes = Array.from({ length: boxesPerImage }, () => {
      const [width, height] = [0, 1].map(() => Math.round(imageSize * random.uniform(0.2, 0.45)));
      const [x, y, label] = [imageSize - width, imageSize - height, CLASSES.length].map((count) =>
        random.integer(count),
      );
      for (let cell = 0; cell < width * height; cell++)
        pixels.set(2, image, y + Math.floor(cell / width), x + (cell % width), label);
      return { x, y, width, height, label, crowd: false, area: width * height };
    });
    return { width: imageSize, height: imageSize, boxes };
  });
  const targets = samples.map(({ boxes }) =>
    boxes.map(({ x, y, width, height, label }) => ({ corners: [x, y, x + width, y + height], label })),
  );
  return createBatch({ images: pixels.toTensor(), targets, samples, index: 0 });
}
