import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it } from 'vitest';
import { initDevice } from '../gpu';
import { explain } from './explain';
import cases from './fixtures/maps.json';
import { classifierOf, expectPyTorchMaps } from './testing/pytorch-maps';

const [resnet, vit] = ['test_resnet', 'vit_tiny_patch16_224'].map((name) => cases.find(({ model }) => model === name));

beforeAll(() => initDevice({ accelerator: 'webgpu' }));

function picture(width, height) {
  return new ImageData(
    Uint8ClampedArray.from({ length: width * height * 4 }, (_, at) => (at % 4 === 3 ? 255 : (at * 37) % 251)),
    width,
  );
}

it.each([resnet, vit])("gives PyTorch's maps for $model on WebGPU", expectPyTorchMaps);

describe('explain', () => {
  it('explains the predicted class or the one asked for, and changes nothing', async () => {
    const model = await classifierOf(resnet, { cropPct: 0.75 });
    const image = picture(512, 256);
    const prediction = await model.predict(image);
    const state = await model.train().stateDict();
    const tensors = tf.memory().numTensors;

    const explanation = await explain(model, image);
    expect(explanation).toMatchObject({
      method: 'grad-cam',
      label: prediction.label,
      score: prediction.score,
      width: 3,
      height: 3,
    });
    expect(Math.max(...explanation.values)).toBe(1);
    // The shorter side becomes 128 pixels, of which the middle 96 are kept.
    expect(explanation.bbox).toEqual([160, 32, 192, 192]);
    expect(explanation.imageSize).toEqual({ width: 512, height: 256 });

    const label = model.classes.find((name) => name !== prediction.label);
    const other = await explain(model, image, { label });
    expect(other.score).toBe(prediction.scores[label]);
    expect(other.values).not.toEqual(explanation.values);
    expect(other.values.every((value) => value >= 0 && value <= 1)).toBe(true);

    expect(model.training).toBe(true);
    expect(await model.stateDict()).toEqual(state);
    expect(tf.memory().numTensors).toBe(tensors);
    await expect(explain(model, image, { label: 'kat' })).rejects.toThrow('no class "kat". The nearest are "cat"');
  });

  it('covers only whole patches, and overhangs a padded image', async () => {
    const model = await classifierOf({ ...vit, size: 72 }, { cropPct: 1, cropMode: 'border' });
    const tensors = tf.memory().numTensors;
    const explanation = await explain(model, picture(144, 72));
    expect(explanation).toMatchObject({ method: 'attention-rollout', width: 4, height: 4, bbox: [0, -36, 128, 128] });
    expect(tf.memory().numTensors).toBe(tensors);
  });
});
