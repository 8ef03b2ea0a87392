// The smallest model of each family, on both forms of the kernels. `npm run test:parity` checks all the files.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { initDevice } from '../gpu';
import { forceArchitecture } from '../gpu/architecture';
import { forceVariant } from '../gpu/autotuning/tuner';
import { expectParity } from './testing/parity';

const files = import.meta.glob('./fixtures/timm*/*.json', { import: 'default' });
const load = (name) => files[`./fixtures/${name}.json`]();

const ON_BOTH = [
  'timm/test_efficientnet',
  'timm/test_convnext',
  'timm/test_vit',
  'timm-frozen/test_resnet',
  'timm-frozen/test_efficientnet',
];

beforeAll(() => initDevice({ accelerator: 'webgpu', selfCheck: 'never' }));
afterAll(() => {
  forceArchitecture(undefined);
  forceVariant(undefined);
});

// One tile size each, so that the models share their pipelines. ops/ checks every size against the others.
describe.each([
  [
    'software',
    'cpu',
    'register 8x8',
    ['timm/test_resnet', 'timm-variants/test_vit3', 'timm-variants/swin_s3_tiny_224'],
  ],
  [
    'hardware',
    'gpu',
    'workgroup 64x64',
    ['timm-frozen/mobilenetv3_small_050', 'timm-frozen/regnety_002', 'timm-variants/swin_tiny_patch4_window7_224'],
  ],
])('on the %s kernels', (_, architecture, variant, more) => {
  it.each([...ON_BOTH, ...more])("%s gives timm's figures", async (name) => {
    forceArchitecture(architecture);
    forceVariant(variant);
    await expectParity(await load(name));
  });
});

it('fails for a model that it does not know', async () => {
  const reference = { ...(await load(ON_BOTH[0])), model: 'densenet121' };
  await expect(expectParity(reference)).rejects.toThrow('no backbone named "densenet121"');
});
