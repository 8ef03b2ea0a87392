import { expect } from 'vitest';
import { createBackbone } from '../../backbones';
import { fillByFormula, formulaImages, formulaValues } from '../../backbones/testing/formula';
import { createPreprocessing } from '../../data/transforms/preprocessing';
import { ImageClassifier } from '../../tasks/classification/image-classifier';
import { attentionRollout } from '../attention-rollout';
import { gradCam } from '../grad-cam';

/** A classifier with the weights that PyTorch had for one of the fixture's cases. */
export async function classifierOf({ model: name, args, size }, cropping = {}) {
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

export async function expectPyTorchMaps(reference) {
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
}
