import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { Random } from '../../common/random';
import { initDevice, kernelStats, withReferenceOps } from '../../gpu';
import { differences, pattern } from '../images/testing/images';
import { applyBuiltIn } from './built-in';
import { layOut } from './layout';
import { drawMix, mixImages } from './mixing';
import { Plan } from './plan';
import { createPreprocessing } from './preprocessing';
import { render } from './render';
import { renderOnCpu } from './render-cpu';
import { EVERY_TRANSFORM, listOf } from './testing/arbitraries';

const side = fc.integer({ min: 1, max: 70 });

beforeAll(() => initDevice({ accelerator: 'webgpu', limits: 'default' }));

async function valuesOf(tensor) {
  const values = await tensor.data();
  tensor.dispose();
  return values;
}

it('renders any plans as the JavaScript version does', async () => {
  const image = fc.tuple(side, side, listOf(EVERY_TRANSFORM), fc.constantFrom('center', 'letterbox'), fc.nat());
  await fc.assert(
    fc.asyncProperty(
      fc.array(image, { minLength: 1, maxLength: 3 }),
      fc.integer({ min: 20, max: 45 }),
      async (drawn, size) => {
        const plans = drawn.map(([width, height, transforms, cropMode, seed]) => {
          const plan = new Plan(
            pattern(width, height),
            size,
            layOut({ width, height }, createPreprocessing(size, { cropMode })),
          );
          const random = new Random(seed);
          for (const transform of transforms) applyBuiltIn(plan, transform, random, false);
          return plan;
        });
        const normalization = createPreprocessing(size);
        const actual = await valuesOf(render(plans, normalization, 70 * 70));
        const { shareAbove } = differences(actual, renderOnCpu(plans, normalization));
        // A value halfway between two table entries may round either way in float32.
        const hasTable = plans.some(({ steps }) => steps.some(({ kind }) => kind === 'table'));
        expect(shareAbove(2e-3)).toBeLessThanOrEqual(hasTable ? 0.05 : 0);
      },
    ),
    { numRuns: 150 },
  );
  expect(kernelStats()['render-images']).toBe(150);
});

it('passes preprocessed bytes through unchanged, also past 65,535 workgroups', async () => {
  const source = pattern(512, 512);
  const images = render(Array(17).fill(new Plan(source, 512)), { mean: [0, 0, 0], std: [1, 1, 1] }, 512 * 512);
  const last = (await valuesOf(images)).subarray(-3 * 512 * 512);
  expect(last.every((value, index) => Math.abs(255 * value - source.data[index + Math.floor(index / 3)]) < 1e-3)).toBe(
    true,
  );
});

it('mixes as plain TF.js does', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 5 }), fc.constantFrom(1, 7, 12), fc.nat(), async (count, size, seed) => {
      const random = new Random(seed);
      const images = tf.tensor4d(
        Float32Array.from({ length: count * size * size * 3 }, () => random.normal()),
        [count, size, size, 3],
      );
      const mix = drawMix(random, size, { mixupAlpha: 1, cutmixAlpha: 1 });
      const expected = await valuesOf(withReferenceOps(() => mixImages(images, mix)));
      expect(differences(await valuesOf(mixImages(images, mix)), expected).largest).toBeLessThan(1e-5);
      images.dispose();
    }),
    { numRuns: 20 },
  );
});
