import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it } from 'vitest';
import { createBackbone } from '../backbones';
import { fillByFormula, formulaImages, formulaValues } from '../backbones/testing/formula';
import { createPreprocessing } from '../data/transforms/preprocessing';
import { initDevice } from '../gpu';
import { ImageClassifier } from '../tasks/classification/image-classifier';
import { attentionRollout } from './attention-rollout';
import { explain } from './explain';
import cases from './fixtures/maps.json';
import { gradCam } from './grad-cam';

beforeAll(() => initDevice({ accelerator: 'webgpu' }));

async function classifierOf({ model: name, args, size }, cropping = {}) {
  const { spec } = await createBackbone(name, { pretrained: false, args });
  const model = new ImageClassifier({ backbone: name });
  const preprocessing = createPreprocessing(size, cropping);
  await model.build({ classes: ['ant', 'bee', 'cat', 'dog'], multiLabel: false, preprocessing, backbone: spec });
  fillByFormula(model.backbone.namedState());
  for (const [key, parameter] of model.head.fc.namedState()) {
    parameter.write(formulaValues(`${model.backbone.classifierKeys[0]}.${key}`, parameter.shape));
  }
  return model;
}

function picture(width, height) {
  return new ImageData(
    Uint8ClampedArray.from({ length: width * height * 4 }, (_, at) => (at % 4 === 3 ? 255 : (at * 37) % 251)),
    width,
  );
}

it.each(cases)("gives PyTorch's maps for $model", async (reference) => {
  const model = await classifierOf(reference);
  const { backbone, head } = model;
  const image = formulaImages([1, 3, reference.size, reference.size]);
  const largest = Math.max(...reference.maps.flat());
  for (const [label, expected] of reference.maps.entries()) {
    const map = backbone.tokenLayout
      ? attentionRollout(backbone, backbone.tokenLayout, image)
      : gradCam(backbone, head, image, label);
    expect(map.shape).toEqual(reference.shape);
    const errors = [...(await map.data())].map((value, index) => Math.abs(value - expected[index]));
    expect(Math.max(...errors) / largest).toBeLessThan(1e-4);
  }
  model.dispose();
});

describe('explain', () => {
  const [resnet, vit] = ['test_resnet', 'vit_tiny_patch16_224'].map((name) =>
    cases.find(({ model }) => model === name),
  );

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

  it('covers only whole patches, and overhangs a padded picture', async () => {
    const model = await classifierOf({ ...vit, size: 72 }, { cropPct: 1, cropMode: 'border' });
    const tensors = tf.memory().numTensors;
    const explanation = await explain(model, picture(144, 72));
    expect(explanation).toMatchObject({ method: 'attention-rollout', width: 4, height: 4, bbox: [0, -36, 128, 128] });
    expect(tf.memory().numTensors).toBe(tensors);
  });
});
