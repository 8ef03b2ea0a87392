import { describe, expect, it } from 'vitest';
import { createBackbone } from '..';
import { writeSafetensors } from '../../weights';
import cases from '../fixtures/original-layouts.json';
import { digestOf, formulaValues } from '../testing/formula';

describe.each(cases)("$model in its authors' layout", ({ model, args, shapes, digests }) => {
  it.each(['', 'module.'])('loads under "%s" as timm loads it', async (prefix) => {
    const tensors = Object.entries(shapes).map(([key, shape]) => [
      prefix + key,
      { shape, data: formulaValues(key, shape) },
    ]);
    const backbone = await createBackbone(model, { weights: writeSafetensors(new Map(tensors)), args });
    const state = await backbone.stateDict();
    expect([...state.keys()].sort()).toEqual(Object.keys(digests).sort());
    for (const [key, { data }] of state) {
      expect(digestOf(data), key).toEqual(digests[key].map((value) => expect.closeTo(value, 4)));
    }
    expect(backbone.weightsReport.resampled).toEqual(/clip|reg4/.test(model) ? ['pos_embed'] : []);
  });
});
