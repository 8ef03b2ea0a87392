import * as tf from '@tensorflow/tfjs';
import type { HostTensor } from '../../common/host-tensor';
import { fileAt, type ExportedFile } from '../exporter';

/** Loads the files as a page would, through `loadGraphModel`, and runs them on TF.js's own kernels. */
export async function runTfjs(
  files: readonly ExportedFile[],
  images: HostTensor,
): Promise<Record<string, Float32Array>> {
  const fetchFunc: typeof fetch = async (path) => new Response(fileAt(files, String(path).replace(/^\.?\//, '')));
  const model = await tf.loadGraphModel(tf.io.http('./model.json', { fetchFunc }));
  let outputs: tf.Tensor[] = [];
  try {
    const names = model.outputNodes;
    outputs = tf.tidy(() => [model.execute(tf.tensor(images.data, images.shape), names)].flat());
    const values = await Promise.all(outputs.map((output) => output.data<'float32'>()));
    return Object.fromEntries(names.map((name, index) => [name, values[index]]));
  } finally {
    tf.dispose(outputs);
    model.dispose();
  }
}
