import * as tf from '@tensorflow/tfjs';
import { beforeAll, expect, it } from 'vitest';
import { initDevice, kernelStats, withPrecision } from '../../../gpu';
import { createOptimizer } from '../../../training/optimizers';
import { syntheticBatch, syntheticDetector } from '../testing/synthetic';

const imageSize = 64;

/** The loss of one SGD step, and how far it moves each weight of the pyramid and the head. */
async function step(accelerator, precision = '32') {
  await initDevice({ accelerator });
  const model = await syntheticDetector({
    imageSize,
    fpnChannels: 16,
    headNumConvs: 1,
    regressRanges: [
      [0, 12],
      [12, 16],
      [16, 24],
      [24, 32],
      [32, null],
    ],
  });
  // The backbones have tests of their own, and their kernels take long to compile.
  model.backbone.featureMaps = () =>
    model.backbone.featureInfo.map(({ channels, stride }) =>
      tf.randomNormal([2, imageSize / stride, imageSize / stride, channels], 0, 1, 'float32', stride),
    );
  model.backbone.freeze();
  const before = await model.stateDict();
  const outputs = tf.tidy(() => model.inferenceOutputs());
  const decoded = await Promise.all([outputs.boxes.data(), outputs.scores.data()]);
  tf.dispose(outputs);
  const parameters = [...model.namedParameters().values()].filter(({ trainable }) => trainable);
  const optimizer = createOptimizer('sgd', [{ parameters }], { weightDecay: 0, momentum: 0, precision });
  const batch = syntheticBatch({ imageSize, batchSize: 2, boxesPerImage: 4 });
  const loss = withPrecision(precision, () => optimizer.backward(() => model.train().trainingStep(batch).loss));
  optimizer.step({ lr: 1 });
  const moves = [...(await model.stateDict())]
    .filter(([key]) => !key.startsWith('backbone.'))
    .map(([key, { data }]) => ({ key, move: data.map((value, index) => value - before.get(key).data[index]) }));
  const result = { loss: (await loss.data())[0], moves, decoded };
  for (const owner of [optimizer, model, batch]) owner.dispose();
  return result;
}

let expected;
beforeAll(async () => void (expected = await step('cpu')));

it.each([
  ['32', 2e-3],
  ['16-mixed', 0.15],
])('takes the step that plain TF.js takes on the CPU, at precision %s', async (precision, tolerance) => {
  const { loss, moves, decoded } = await step('webgpu', precision);
  expect(kernelStats().fcosGradients).toBeGreaterThan(0);
  expect(Math.abs(loss / expected.loss - 1)).toBeLessThan(tolerance / 10);
  decoded.forEach((values, output) =>
    expect([...values]).toEqual(Array.from(expected.decoded[output], (value) => expect.closeTo(value, 2))),
  );
  const wrong = moves.filter(({ move }, index) => {
    const wanted = expected.moves[index].move;
    return !(Math.hypot(...move.map((value, at) => value - wanted[at])) <= tolerance * Math.hypot(...wanted) + 1e-5);
  });
  expect(wrong.map(({ key }) => key)).toEqual([]);
});
