import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { createBackbone } from '../../backbones';
import { formulaImages, formulaValues } from '../../backbones/testing/formula';
import { initDevice } from '../../gpu';
import { writeSafetensors } from '../../weights';
import { openModel } from './open-model';

const path = process.env.TORCHVISION_REFERENCE ?? new URL('fixtures/torchvision.json', import.meta.url);
const cases = JSON.parse(readFileSync(path, 'utf8'));

/** Sorted, as the safetensors library writes its keys. */
function fileOf({ shapes, gain }, prefix = '') {
  const tensorOf = (key, shape) => ({
    shape,
    data: formulaValues(key, shape).map((value) => (shape.length === 4 ? value * gain : value)),
  });
  const keys = Object.keys(shapes).sort();
  return writeSafetensors(new Map(keys.map((key) => [prefix + key, tensorOf(key, shapes[key])])));
}

beforeAll(() => initDevice({ accelerator: 'cpu' }));

test.each(cases)('$name gives the logits that it gives in PyTorch', async (reference) => {
  const { name, options, logits, rounding } = reference;
  // The keys of a plain ResNet do not tell it from timm's anti-aliased ones.
  const backbone = /^(wide_)?resne\w+$/.test(name) ? name : undefined;
  const model = await openModel(fileOf(reference), { backbone, ...options, classes: 'numbered', onNotice() {} });
  const actual = await model.call(formulaImages([1, 3, options.imageSize, options.imageSize])).data();
  model.dispose();
  const error = Math.max(...logits.map((logit, index) => Math.abs(logit - actual[index])));
  // `rounding` is how far PyTorch's own float32 is from its float64. It matters for the deepest models only.
  expect(error / Math.max(...logits.map(Math.abs))).toBeLessThan(Math.max(1e-4, 10 * rounding));
});

test.skipIf(process.env.TORCHVISION_REFERENCE)(
  "as a backbone's weights, a file brings torchvision's settings",
  async () => {
    const named = (wanted) => cases.find(({ name }) => name === wanted);
    const mobilenet = await createBackbone('tf_mobilenetv3_small_100', {
      weights: fileOf(named('mobilenet_v3_small'), 'module.'),
    });
    expect(mobilenet.spec.args).toMatchObject({ pad_type: '', bn_eps: 1e-3 });
    const { backboneArgs: args } = named('vit').options;
    const vit = await createBackbone('vit_base_patch16_224', { weights: fileOf(named('vit')), args });
    expect(vit.pretrainedConfig).toMatchObject({
      mean: [0.485, 0.456, 0.406],
      interpolation: 'bilinear',
      cropPct: 0.875,
    });
  },
);
