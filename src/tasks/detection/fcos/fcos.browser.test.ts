import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { Random } from '../../../common/random';
import { initDevice, kernelStats, withReferenceOps } from '../../../gpu';
import { assign, expectSameResults, lossCases, lossesAndGradients } from './testing/torchvision-case';

beforeAll(() => initDevice({ accelerator: 'webgpu' }));

it.each(lossCases)("the fused loss matches torchvision's on %s", async (_name, expected) => {
  expectSameResults(await lossesAndGradients(expected.outputs, assign(expected.boxes)), expected);
  expect(JSON.stringify(kernelStats())).toContain('fcosGradients');
});

it('the fused loss matches plain TF.js for any boxes, weights and focal options', async () => {
  const options = fc.record({ alpha: fc.constantFrom(-1, 0.25, 0.9), gamma: fc.constantFrom(0, 1.5, 2) });
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(1, 4), options, async (seed, classes, focal) => {
      const random = new Random(seed);
      const draw = (count, make) => Array.from({ length: count }, make);
      const box = () => {
        const [x, y] = [random.uniform(0, 120), random.uniform(0, 70)];
        return [x, y, x + random.uniform(1, 150), y + random.uniform(1, 90), random.integer(classes)];
      };
      const classWeights = draw(classes, () => random.uniform(1, 5));
      const targets = assign(
        draw(2, () => draw(random.integer(30), box)),
        { classWeights },
      );
      const points = targets.shape[0] * targets.shape[1];
      const outputs = [
        draw(points * classes, () => random.normal() * 3),
        draw(points * 4, () => Math.max(0, random.uniform(-1, 6))),
        draw(points, () => random.normal()),
      ];
      const run = () => lossesAndGradients(outputs, targets, { ...focal, seeds: [0.5, 2, -1] });
      expectSameResults(await run(), await withReferenceOps(run));
    }),
    { numRuns: 5 },
  );
});
