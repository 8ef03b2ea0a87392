import type * as tf from '@tensorflow/tfjs';
import type { TaskModule } from '../tasks/task-module';
import { add, assembleGraph, constant, mul, node, type Graph } from './graph/graph';
import { trace } from './graph/trace';

/** The outputs that `predict` rests on, for normalised images. The caller disposes of them. */
export function outputsOf(model: TaskModule, images: tf.Tensor4D): Record<string, tf.Tensor> {
  return model.evaluating(() => model.inferenceOutputs(images));
}

/** The whole model as a graph that takes RGB values between 0 and 255. */
export async function modelGraph(model: TaskModule): Promise<Graph> {
  const { imageSize, mean, std } = model.preprocessing;
  const input = node({ kind: 'input' }, [], [1, imageSize, imageSize, 3]);
  const scale = constant(std.map((spread) => 1 / (255 * spread)));
  const shift = constant(std.map((spread, channel) => -mean[channel] / spread));
  let names: string[] = [];
  const outputs = await trace(add(mul(input, scale), shift), (images) => {
    const named = outputsOf(model, images);
    names = Object.keys(named);
    return Object.values(named);
  });
  return assembleGraph(input, Object.fromEntries(names.map((name, index) => [name, outputs[index]])));
}
