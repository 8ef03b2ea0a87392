import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NO_STEPS, withStep } from './step-curves';

const report = (position, stage = 'finetune') => ({
  stage,
  position,
  loss: 2 * position,
  lr: 3 * position,
  imagesPerSecond: 4 * position,
});

test('each report replaces those at or after its position', () =>
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 0, max: 60 }), { maxLength: 80 }), (positions) => {
      const kept = positions.filter((position, at) => positions.slice(at + 1).every((later) => later > position));
      const curves = positions.map((position) => report(position)).reduce(withStep, NO_STEPS);
      for (const name of ['position', 'loss', 'lr', 'imagesPerSecond'])
        expect([...curves[name]]).toEqual(kept.map((position) => report(position)[name]));
    }),
  ));

test('a stage starts at its first report, also after the curves were cloned from the worker', () => {
  const earlier = [report(0.5, 'probe'), report(1, 'probe'), report(1.5)].reduce(withStep, NO_STEPS);
  const curves = withStep(structuredClone(earlier), report(2));
  expect([...curves.position]).toEqual([0.5, 1, 1.5, 2]);
  expect(curves).toMatchObject({ stageStart: 2, latest: report(2) });
});
