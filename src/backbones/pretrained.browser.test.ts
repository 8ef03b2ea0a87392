import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { createBackbone } from '.';
import { initDevice } from '../gpu';
import { fetchTestData, hasTestData, testDataUrl } from '../testing/test-data';
import { configureHub } from '../weights';

async function photo() {
  const bitmap = await createImageBitmap(await (await fetchTestData('hub/photo224.png')).blob(), {
    colorSpaceConversion: 'none',
  });
  const context = new OffscreenCanvas(224, 224).getContext('2d');
  context.drawImage(bitmap, 0, 0);
  const rgb = context.getImageData(0, 0, 224, 224).data.filter((_, index) => index % 4 < 3);
  return tf.tensor(
    Float32Array.from(rgb, (byte) => byte / 127.5 - 1),
    [1, 224, 224, 3],
  );
}

describe.skipIf(!hasTestData)('a pretrained MobileNetV2 from a hub', () => {
  it("gives timm's features for a photo", async () => {
    await initDevice({ accelerator: 'webgpu' });
    configureHub({ endpoint: testDataUrl('hub') });
    const backbone = await createBackbone('hf-hub:local/mobilenetv2_035.tm');
    const expected = await (await fetchTestData('hub/photo224.features.json')).json();
    const features = [...(await backbone.call(await photo()).data())];

    expect(features).toHaveLength(1280);
    expect(Math.max(...features.map((value, index) => Math.abs(value - expected[index])))).toBeLessThan(1e-3);
    expect(backbone.pretrainedConfig).toMatchObject({ mean: [0.5, 0.5, 0.5], interpolation: 'bilinear', tag: 'tm' });
  });
});
