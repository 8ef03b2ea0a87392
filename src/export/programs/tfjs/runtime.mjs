import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';

const read = (name) => readFileSync(new URL(name, import.meta.url));

/** Gives a function from [size, size, 3] values to the model's outputs by name. */
export async function loadModel() {
  tf.enableProdMode();
  // In a page: tf.loadGraphModel('model.json')
  const json = JSON.parse(read('model.json'));
  const [{ paths, weights }] = json.weightsManifest;
  const weightData = paths.map((path) => new Uint8Array(read(path)).buffer);
  const model = await tf.loadGraphModel(tf.io.fromMemory({ ...json, weightSpecs: weights, weightData }));
  const names = model.outputNodes;
  return (pixels, size) =>
    tf.tidy(() => {
      const outputs = [model.execute(tf.tensor4d(pixels, [1, size, size, 3]), names)].flat();
      return Object.fromEntries(names.map((name, index) => [name, outputs[index].dataSync()]));
    });
}
