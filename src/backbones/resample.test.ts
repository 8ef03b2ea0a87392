import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createBackbone } from '.';
import { writeSafetensors } from '../weights';
import cases from './fixtures/resampling.json';
import { bicubicAntialiased, bilinear, geometric } from './resample';
import { formulaValues } from './testing/formula';

it.each(cases)('resamples $model for $changed as timm does', async ({ model, saved, changed, tables }) => {
  const original = await createBackbone(model, { pretrained: false, args: saved });
  const entries = [...original.namedState()].map(([key, { shape }]) => [
    key,
    { shape, data: formulaValues(key, shape) },
  ]);
  const weights = writeSafetensors(new Map(entries));

  const backbone = await createBackbone(model, { weights, args: { ...saved, ...changed } });
  expect(backbone.weightsReport.resampled).toEqual(Object.keys(tables));
  const state = await backbone.stateDict();
  for (const [key, expected] of Object.entries(tables)) {
    expect([...state.get(key).data]).toEqual(expected.map((value) => expect.closeTo(value, 5)));
  }
});

it('leaves a constant table constant, whatever the sizes', () => {
  const oddSide = fc.integer({ min: 0, max: 20 }).map((half) => 2 * half + 1);
  fc.assert(
    fc.property(fc.constantFrom(bicubicAntialiased, bilinear, geometric), oddSide, oddSide, (method, from, to) => {
      const sums = method(from, to).map((row) => row.reduce((sum, weight) => sum + weight));
      expect(sums).toEqual(Array(to).fill(expect.closeTo(1, 9)));
    }),
  );
});
