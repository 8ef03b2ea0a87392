import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it } from 'vitest';
import { createBackbone } from '.';
import { initDevice } from '../gpu';
import { DropPath } from '../nn';
import { fillByFormula, formulaImages } from './testing/formula';
import { simplePyramid } from './vit/pyramid';

const SMALL = [
  ['test_resnet', { channels: [8, 8, 8, 8], stem_width: 4 }],
  ['test_efficientnet', {}],
  ['test_convnext2', { dims: [8, 8, 8, 8] }],
  ['vit_small_patch14_reg4_dinov2', { embed_dim: 8, depth: 2, num_heads: 1, img_size: 28 }],
  ['swin_tiny_patch4_window7_224', { embed_dim: 4, depths: [2, 1, 1, 1], num_heads: [1, 1, 1, 1], img_size: 64 }],
];

beforeAll(() => initDevice());

describe.each(SMALL)('%s', (name, args) => {
  it('gives the feature maps that it describes, at a size that it was not built for', async () => {
    const backbone = await createBackbone(name, { pretrained: false, args });
    tf.tidy(() => {
      const shapes = backbone.featureMaps(formulaImages([1, 3, 32, 96])).map(({ shape }) => shape);
      expect(shapes).toEqual(
        backbone.featureInfo.map(({ channels, stride }) => [1, 32 / stride, 96 / stride, channels]),
      );
    });
  });

  it('drops paths by its seed, and only in training', async () => {
    const image = formulaImages([4, 3, 32, 32]);
    const create = async (rate) => {
      const backbone = await createBackbone(name, { pretrained: false, args: { ...args, drop_path_rate: rate } });
      fillByFormula(backbone.namedState());
      return backbone;
    };
    const [plain, dropping] = [await create(0), await create(0.9)];
    const run = (backbone, seed) => [...backbone.reseed(seed).call(image).dataSync()];

    expect(run(dropping, 1)).toEqual(run(plain, 1).map((value) => expect.closeTo(value, 4)));
    dropping.train();
    // The blocks of the smallest EfficientNet all change their input's shape, so none has a path to drop.
    if (name !== 'test_efficientnet') expect(run(dropping, 1)).not.toEqual(run(dropping, 2));
    expect(run(dropping, 1)).toEqual(run(dropping, 1));
  });
});

it.each([
  ['swin_tiny_patch4_window7_224', {}, 0.1],
  ['resnet18', {}, 0],
  ['resnet18', { drop_path_rate: 0.2 }, 0.2],
  // timm's EfficientNet builder stops one block short of the rate.
  ['efficientnet_b0', { drop_path_rate: 0.16 }, 0.15],
])("raises %s's stochastic depth with %j from 0 to %d", async (name, args, last) => {
  const backbone = await createBackbone(name, { pretrained: false, args });
  const rates = [...backbone.namedModules().values()]
    .filter((module) => module instanceof DropPath)
    .map(({ rate }) => rate);
  expect(rates).toEqual(rates.map((_, index) => expect.closeTo((last * index) / (rates.length - 1), 9)));
});

it('puts each cell of the pyramid over the patch that lies there', () => {
  // Two patches of 14 pixels in an image of 32: the cells' centres lie at 4, 12, 20 and 28.
  const maps = simplePyramid(tf.tensor([1, 3], [1, 2, 1]), 14, [16, 32]);
  expect(maps.map((map) => [...map.dataSync()])).toEqual([[1, 1, 3, 3, 1, 1, 3, 3], [1, 3], [2]]);
});
