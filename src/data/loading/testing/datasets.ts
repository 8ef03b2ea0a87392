import * as tf from '@tensorflow/tfjs';
import { toTiff } from '../../images/testing/images';
import { blobFile } from '../../sources/source-file';

export function sampleOf(path, pixels, fields = {}) {
  const { width, height } = pixels;
  return { file: blobFile(path, toTiff(pixels)), width, height, labels: [], boxes: [], contentKey: path, ...fields };
}

export function datasetOf(task, train, val = train, classes = ['a', 'b', 'c']) {
  return { task, multiLabel: false, format: 'folders', classes, splits: { train, val, test: [] }, problems: [] };
}

/** A whole pass in ordinary memory. */
export async function collect(batches) {
  const all = [];
  for await (const batch of batches) {
    const { index, images, targets, samples } = batch;
    all.push({
      index,
      shape: images.shape,
      paths: samples.map(({ file }) => file.path),
      images: await images.data(),
      targets: targets instanceof tf.Tensor ? await targets.array() : targets,
    });
    batch.dispose();
  }
  return all;
}
