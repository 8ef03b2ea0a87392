import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Random } from '../common/random';
import { countClasses } from './dataset';
import { withValidationSplit } from './split';

const sample = (key, labels, path = `${key}.jpg`) => ({ file: { path }, contentKey: String(key), labels, boxes: [] });
const datasetOf = (train, val = []): any => ({ splits: { train, val, test: [] } });
const keysOf = (samples) => samples.map(({ contentKey }) => contentKey).sort();
const ofSizes = (sizes) =>
  sizes.flatMap((size, label) => Array.from({ length: size }, (_, at) => sample(`${label}-${at}`, [label])));

it('holds out the share of every class, at least one, and never its last image', () =>
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 6 }),
      fc.constantFrom(0.1, 0.25, 0.9),
      (sizes, valSplit) => {
        const { train, val } = withValidationSplit(datasetOf(ofSizes(sizes)), { valSplit }).splits;
        expect(countClasses(val, sizes.length)).toEqual(
          sizes.map((size) => Math.min(size - 1, Math.max(1, Math.round(size * valSplit)))),
        );
        expect(keysOf([...train, ...val])).toEqual(keysOf(ofSizes(sizes)));
      },
    ),
  ));

it('keeps duplicates on one side, whatever their labels', () =>
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(25), fc.uniqueArray(fc.nat(3), { maxLength: 3 })), { maxLength: 80 }),
      (items) => {
        const { train, val } = withValidationSplit(datasetOf(items.map(([key, labels]) => sample(key, labels))), {
          valSplit: 0.3,
        }).splits;
        expect(keysOf(val).filter((key) => keysOf(train).includes(key))).toEqual([]);
      },
    ),
  ));

it("keeps Roboflow's augmented copies together", () => {
  const copies = Array.from({ length: 60 }, (_, at) =>
    sample(at, [0], `p${at % 20}_jpg.rf.${String(at).padStart(32, 'a')}.jpg`),
  );
  const { val } = withValidationSplit(datasetOf(copies), { valSplit: 0.2 }).splits;
  expect([val.length, new Set(val.map(({ contentKey }) => Number(contentKey) % 20)).size]).toEqual([12, 4]);
});

it('depends on the seed, and not on the order of the files', () => {
  const held = (samples, seed) => keysOf(withValidationSplit(datasetOf(samples), { seed }).splits.val);
  const samples = ofSizes([40, 40]);
  expect(held(samples.toReversed(), 1)).toEqual(held(samples, 1));
  expect(held(samples, 2)).not.toEqual(held(samples, 1));
});

it.each(['labels', 'boxes'])('shares out rare and common classes given as %s', (kind) => {
  const random = new Random(kind);
  const samples = Array.from({ length: 1000 }, (_, at) => {
    const labels = [0.02, 0.1, 0.5, 0.8].flatMap((chance, label) => (random.chance(chance) ? [label] : []));
    return kind === 'labels' ? sample(at, labels) : { ...sample(at, []), boxes: labels.map((label) => ({ label })) };
  }) as any;
  const { val } = withValidationSplit(datasetOf(samples), { valSplit: 0.2 }).splits;
  const totals = countClasses(samples, 4);
  countClasses(val, 4).forEach((count, label) => expect(Math.abs(count / totals[label] - 0.2)).toBeLessThan(0.05));
  expect(Math.abs(val.length - 200)).toBeLessThan(15);
});

it('leaves a given validation split alone, and refuses a share of 1', () => {
  const dataset = datasetOf(ofSizes([5]), [sample('v', [0])]);
  expect(withValidationSplit(dataset)).toBe(dataset);
  expect(() => withValidationSplit(dataset, { valSplit: 1 })).toThrow('below 1');
});
