import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Random } from '../../common/random';
import { countClasses } from '../dataset';
import { withValidationSplit } from '.';
import { recordTraining } from '../training-record';
import { groupsOf } from './groups';

const sample = (key, labels, path = `${key}.jpg`) => ({ file: { path }, contentKey: String(key), labels, boxes: [] });
const datasetOf = (train, val = []): any => ({ classes: [], splits: { train, val, test: [] } });
const keysOf = (samples) => samples.map(({ contentKey }) => contentKey).sort();
const ofSizes = (sizes) =>
  sizes.flatMap((size, label) => Array.from({ length: size }, (_, at) => sample(`${label}-${at}`, [label])));

const heldOf = (samples, options = {}) => keysOf(withValidationSplit(datasetOf(samples), options).splits.val);

it('holds out the share of every class to within half, at least one, and never its last image', () =>
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 6 }),
      fc.constantFrom(0.1, 0.25, 0.9),
      fc.nat(),
      (sizes, valSplit, seed) => {
        const { train, val } = withValidationSplit(datasetOf(ofSizes(sizes)), { valSplit, seed }).splits;
        countClasses(val, sizes.length).forEach((count, label) => {
          const wanted = Math.max(1, Math.round(sizes[label] * valSplit));
          expect(Math.abs(count - wanted)).toBeLessThanOrEqual(Math.ceil(wanted / 2));
          expect([count > 0, count < sizes[label]]).toEqual([sizes[label] > 1, true]);
        });
        expect(keysOf([...train, ...val])).toEqual(keysOf(ofSizes(sizes)));
      },
    ),
    { seed: 1 },
  ));

it.each([
  [10, 0.02],
  [50, 0.003],
  [500, 0],
])('hardly moves an image when classes of %i grow by a fifth', (size, limit) => {
  const [before, after] = [size, 1.2 * size].map((count) => ofSizes([count, count, count, count]));
  let moved = 0;
  for (let seed = 0; seed < 25; seed++) {
    const [was, is] = [before, after].map((samples) => new Set(heldOf(samples, { seed })));
    moved += keysOf(before).filter((key) => was.has(key) !== is.has(key)).length;
  }
  expect(moved / 25 / before.length).toBeLessThanOrEqual(limit);
});

it("keeps a recorded run's images on their side, whatever the seed, and shares out the new ones", () => {
  const run = withValidationSplit(datasetOf(ofSizes([8, 8])), { seed: 1 });
  const splitOf = JSON.parse(JSON.stringify(recordTraining(run)));
  expect(withValidationSplit(datasetOf(ofSizes([8, 8])), { seed: 2, splitOf })).toEqual(run);
  const held = heldOf(ofSizes([80, 8]), { seed: 2, splitOf });
  expect(held.filter((key) => keysOf(ofSizes([8, 8])).includes(key))).toEqual(keysOf(run.splits.val));
  expect(held.length).toBeGreaterThan(4);
});

it('gives runs of version 1 the split that that release made', () => {
  expect(heldOf(ofSizes([40, 25, 3]), { splitOf: 'version-1' })).toEqual(
    '0-0 0-6 0-22 0-30 1-2 1-4 1-8 2-0'.split(' ').sort(),
  );
});

it.each([
  ['an edit', (take, at) => ({ ...sample(`${take}-${at}`, [0], `added/${take}x${at}y.jpg`), recording: `r${take}` })],
  ['a name', (take, at) => sample(`${take}-${at}`, [0], `cat/garden${take}_frame_${at}.jpg`)],
  ['a folder', (take, at) => sample(`${take}-${at}`, [0], `cat/video${take}/${at}.jpg`)],
  ['Roboflow', (take, at) => sample(`${take}-${at}`, [0], `v${take}_mp4-${at}_jpg.rf.${'a'.repeat(32)}.jpg`)],
])('holds out whole recordings that %s tells of', (_, frame) => {
  const frames = [0, 1, 2, 3].flatMap((take) => Array.from({ length: 20 }, (_, at) => frame(take, at)));
  const held = heldOf(frames);
  expect([held.length, new Set(held.map((key) => key[0])).size]).toEqual([20, 1]);
  expect(new Set(groupsOf(frames)).size).toBe(4);
});

it('holds out a stretch of a class that is one recording', () => {
  const frames = ofSizes([100]).map((frame) => ({ ...frame, recording: 'only' }));
  const held = heldOf(frames).map((key) => Number(key.slice(2)));
  expect([held.length, Math.max(...held) - Math.min(...held)]).toEqual([8, 7]);
});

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
  expect(val.length).toBeGreaterThan(0);
  expect(val.length).toBe(3 * new Set(val.map(({ contentKey }) => Number(contentKey) % 20)).size);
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
  countClasses(val, 4).forEach((count, label) =>
    expect(Math.abs(count / totals[label] - 0.2)).toBeLessThan(label < 2 ? 0.11 : 0.05),
  );
  expect(Math.abs(val.length - 200)).toBeLessThan(30);
});

it('leaves a given validation split alone, and refuses a share of 1', () => {
  const dataset = datasetOf(ofSizes([5]), [sample('v', [0])]);
  expect(withValidationSplit(dataset)).toBe(dataset);
  expect(() => withValidationSplit(dataset, { valSplit: 1 })).toThrow('below 1');
});
