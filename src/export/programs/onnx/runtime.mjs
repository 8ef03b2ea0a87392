import { readFileSync } from 'node:fs';
import * as ort from 'onnxruntime-web';

/** Gives a function from [size, size, 3] values to the model's outputs by name. */
export async function loadModel() {
  // In a page: ort.InferenceSession.create('model.onnx')
  const session = await ort.InferenceSession.create(readFileSync(new URL('model.onnx', import.meta.url)));
  return async (pixels, size) => {
    const area = size * size;
    const channelsFirst = pixels.map((_, index) => pixels[(index % area) * 3 + Math.floor(index / area)]);
    const outputs = await session.run({ images: new ort.Tensor('float32', channelsFirst, [1, 3, size, size]) });
    return Object.fromEntries(Object.entries(outputs).map(([name, { data }]) => [name, data]));
  };
}
