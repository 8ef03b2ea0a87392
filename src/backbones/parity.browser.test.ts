// The smallest model of each family. `npm run test:parity` checks all the files.
import { beforeAll, expect, it } from 'vitest';
import { initDevice } from '../gpu';
import { expectParity } from './testing/parity';

const references = import.meta.glob(
  [
    './fixtures/timm/test_{resnet,efficientnet,convnext,vit}.json',
    './fixtures/timm-variants/{swin_s3_tiny_224,test_vit3}.json',
  ],
  { eager: true, import: 'default' },
);

beforeAll(() => initDevice({ accelerator: 'webgpu' }));

it.each(Object.values(references))("gives timm's figures for $model", expectParity);

it('fails for a model that it does not know', async () => {
  const [reference] = Object.values(references);
  await expect(expectParity({ ...reference, model: 'densenet121' })).rejects.toThrow('no backbone named "densenet121"');
});
