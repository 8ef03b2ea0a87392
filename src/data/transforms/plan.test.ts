import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../common/random';
import { resample } from '../images/resample';
import { differences, fromBase64, paint, pattern } from '../images/testing/images';
import { compose, rotation, scaling, translation } from './affine';
import { applyBuiltIn } from './built-in';
import * as color from './color';
import pillow from './fixtures/pillow.json';
import { layOut } from './layout';
import { drawMix } from './mixing';
import { warpBoxes } from '../targets/boxes/warp';
import { Plan } from './plan';
import { createPreprocessing } from './preprocessing';
import { renderOnCpu } from './render-cpu';
import { GEOMETRIC, listOf } from './testing/arbitraries';

const bytesOf = (plan) => renderOnCpu([plan], { mean: [0, 0, 0], std: [1 / 255, 1 / 255, 1 / 255] });
const soft = () => resample(pattern(8, 8), { width: 32, height: 32 }, 'bicubic');

function compare(name, change, source = pattern(32, 32)) {
  const plan = new Plan(source, 32);
  change(plan);
  return differences(bytesOf(plan), fromBase64(pillow.operations[name]));
}

describe('against Pillow', () => {
  it.each([
    ['brightness', (plan) => color.adjustBrightness(plan, 1.3)],
    ['contrast', (plan) => color.adjustContrast(plan, 0.5)],
    ['saturation', (plan) => color.adjustSaturation(plan, 1.6)],
    ['posterize', (plan) => color.posterize(plan, 3)],
    ['solarize', (plan) => color.solarize(plan, 100)],
    ['autoContrast', (plan) => (color.adjustContrast(plan, 0.5), color.autoContrast(plan))],
    ['equalize', color.equalize],
  ])('%s', (name, change) => expect(compare(name, change).largest).toBeLessThan(1.5));

  it('crops and shrinks with antialiasing', () => {
    const crop = (plan) => plan.move(compose(translation(-7, -2), scaling(32 / 45, 32 / 40)));
    expect(compare('crop', crop, pattern(60, 45)).largest).toBeLessThan(1.01);
  });

  it('rotates', () => {
    expect(compare('rotation', (plan) => plan.moveInPlace(rotation(20)), soft()).largest).toBeLessThan(1.01);
  });

  it('sharpens nearly alike', () => {
    const unchanged = compare('sharpness', () => {}, soft()).mean;
    expect(compare('sharpness', (plan) => (plan.sharpness = 1.9), soft()).mean).toBeLessThan(unchanged / 2);
  });
});

it('turns red to green with a third of a turn of hue', () => {
  const plan = new Plan(
    paint(1, 1, () => [200, 0, 0]),
    1,
  );
  color.adjustHue(plan, 1 / 3);
  expect([...bytesOf(plan)].map(Math.round)).toEqual([0, 200, 0]);
});

it('keeps a box on its object through any geometry', () => {
  const [size, original] = [48, { width: 90, height: 60 }];
  const box = { x: 24, y: 12, width: 36, height: 24, label: 2, crowd: false, area: 0 };
  // A working copy at two thirds of the original's size.
  const source = paint(60, 40, (x, y) => (x >= 16 && x < 40 && y >= 8 && y < 24 ? [255, 0, 0] : [0, 0, 255]));
  const layout = layOut(original, createPreprocessing(size, { cropMode: 'letterbox' }));
  let checked = 0;
  fc.assert(
    fc.property(listOf(GEOMETRIC), fc.nat(), (transforms, seed) => {
      const plan = new Plan(source, size, layout);
      const random = new Random(seed);
      for (const transform of transforms) applyBuiltIn(plan, transform, random, true);
      const [mapped] = warpBoxes([box, { ...box, crowd: true }], original, plan);
      if (!mapped) return;
      const values = bytesOf(plan);
      const red = Array.from({ length: size * size }, (_, index) => index).filter((index) => values[3 * index] > 128);
      const [xs, ys] = [red.map((index) => index % size), red.map((index) => Math.floor(index / size))];
      const seen = [Math.min(...xs), Math.min(...ys), Math.max(...xs) + 1, Math.max(...ys) + 1];
      const slack = seen.map((edge, index) => (edge - mapped.corners[index]) * (index < 2 ? 1 : -1));
      expect(Math.min(...slack)).toBeGreaterThan(-1);
      if (transforms.every(({ name }) => name !== 'randomAffine')) expect(Math.max(...slack)).toBeLessThan(1);
      checked++;
    }),
  );
  expect(checked).toBeGreaterThan(60);
});

it.each([0.01, 0.2, 1, 4])('draws mixup weights from a beta distribution with alpha %f', (mixupAlpha) => {
  const random = new Random('beta');
  const shares = Array.from({ length: 5000 }, () => drawMix(random, 8, { mixupAlpha, cutmixAlpha: 0 }).share);
  const variance = shares.reduce((sum, share) => sum + (share - 0.5) ** 2, 0) / shares.length;
  expect(variance * 4 * (2 * mixupAlpha + 1)).toBeCloseTo(1, 1);
});
