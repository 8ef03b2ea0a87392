import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { pattern } from '../data/images/testing/images';
import { exportModel, verifyExport } from './index';
import { modelGraph } from './model-graph';
import { textOf } from './testing/folders';
import { classifier, detector, FAMILIES } from './testing/models';
import './testing/onnx-runtime';

const IMAGES = [pattern(50, 37), pattern(20, 61), pattern(45, 45)];
const sizeOf = ({ files }) => files.reduce((total, { data }) => total + data.size, 0);

async function expectMatches(model) {
  for (const format of ['onnx', 'tfjs']) {
    const exported = await exportModel(model, { format });
    for (const images of [IMAGES.slice(0, 1), IMAGES]) {
      expect((await verifyExport(model, exported, { images })).largestDifference, format).toBeLessThan(1e-4);
    }
  }
  model.dispose();
}

describe('ONNX and TF.js match to 1e-4 at batch sizes 1 and 3', () => {
  it.each(FAMILIES)('$backbone', async (family) => expectMatches(await classifier(family)));
  it('test-time mirroring', async () => expectMatches(await classifier({ testTimeFlip: true })));
  it('a detector', async () => expectMatches(await detector()));
  it('a detector on ViT', async () => expectMatches(await detector({ backbone: 'test_vit', imageSize: 32 })));
});

it.each(['onnx', 'tfjs'])('%s in half precision is half the size, and close', async (format) => {
  const model = await classifier();
  const [full, half] = [
    await exportModel(model, { format }),
    await exportModel(model, { format, halfPrecision: true }),
  ];
  expect(sizeOf(half) / sizeOf(full)).toBeLessThan(0.55);
  expect((await verifyExport(model, half)).largestDifference).toBeLessThan(5e-3);
});

it('folds every batch norm into its convolution', async () => {
  const { nodes } = await modelGraph(await classifier());
  const afterConvolutions = nodes.filter(({ inputs }) => inputs[0].kind === 'conv');
  expect(afterConvolutions.length).toBeGreaterThan(10);
  expect(afterConvolutions.filter(({ inputs }) => inputs[1]?.kind === 'constant')).toEqual([]);
});

it('exports a model in training mode as it predicts, and leaves its mode and memory as they were', async () => {
  const model = (await classifier({ headDropout: 0.5 })).train();
  const { numTensors } = tf.memory();
  expect(await verifyExport(model, await exportModel(model, { format: 'tfjs' }))).toMatchObject({ passed: true });
  expect([model.training, tf.memory().numTensors]).toEqual([true, numTensors]);
});

it.each([1, NaN])('the check fails when a bias has since become %d', async (value) => {
  const model = await classifier();
  const exported = await exportModel(model, { format: 'onnx' });
  model.head.fc.bias.write(Float32Array.of(value, 0, 0, 0));
  expect(await verifyExport(model, exported)).toMatchObject({ passed: false, runtime: 'onnxruntime-web' });
});

it('warns of evalTransforms, which no export applies, and fails the check for them', async () => {
  const model = await classifier();
  expect((await exportModel(model, { format: 'onnx' })).warnings).toEqual([]);
  model.evalTransforms = { builtIn: [{ name: 'grayscale', p: 1 }], functions: [] };
  const exported = await exportModel(model, { format: 'onnx' });
  expect(exported.warnings).toEqual([expect.stringContaining('evalTransforms (grayscale)')]);
  expect(await textOf(exported, 'README.md')).toContain(exported.warnings[0]);
  expect(await verifyExport(model, exported)).toMatchObject({ passed: false });
});

it('keeps class names and the resize rule inside both graphs', async () => {
  const model = await classifier();
  const onnx = await textOf(await exportModel(model, { format: 'onnx' }), 'model.onnx');
  for (const fact of [model.classes, model.preprocessing]) expect(onnx.includes(JSON.stringify(fact))).toBe(true);
  const { userDefinedMetadata } = JSON.parse(await textOf(await exportModel(model, { format: 'tfjs' }), 'model.json'));
  expect(userDefinedMetadata).toMatchObject({
    labels: model.classes,
    inference: { preprocessing: model.preprocessing },
  });
});
