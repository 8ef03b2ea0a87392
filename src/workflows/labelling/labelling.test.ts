import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../common/random';
import { groupSimilar } from './group-similar';
import { LabelSuggester } from './label-suggester';
import { toUnitLength } from './vectors';

const WIDTH = 48;

/** Features that are strong in eight columns for each of these classes. */
function featuresOf(labels, random) {
  const strength = (column) => (labels.includes(Math.floor(column / 8)) ? 1 : 0.1);
  return toUnitLength(Float32Array.from({ length: WIDTH }, (_, column) => strength(column) + random.uniform(0, 0.4)));
}

const examplesOf = (labelLists, random) =>
  labelLists.map((labels) => ({ labels, features: featuresOf(labels, random) }));

test('groups hold every image once, and none mixes classes that lie far apart', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 30, max: 80 }), (seed, count) => {
      const random = new Random(seed);
      const groups = groupSimilar(
        Array.from({ length: count }, (_, index) => featuresOf([index % 3], random)),
        8,
      );
      expect(groups.flat().sort((a, b) => a - b)).toEqual([...Array(count).keys()]);
      for (const group of groups) expect(new Set(group.map((index) => index % 3)).size).toBe(1);
    }),
    { numRuns: 20 },
  );
  expect(groupSimilar([], 3)).toEqual([]);
  expect(groupSimilar(Array(4).fill(new Float32Array([1, 0])), 3)).toEqual([[0, 1, 2, 3]]);
});

test('one label is enough for a rare class, and a class without any is never suggested', () => {
  const random = new Random('rare');
  const suggester = new LabelSuggester(examplesOf([...Array(40).fill([0]), [2]], random), { classCount: 3 });
  expect([0, 2].map((label) => suggester.suggest(featuresOf([label], random)).labels)).toEqual([[0], [2]]);
  expect(suggester.suggest(featuresOf([1], random)).scores[1]).toBe(0);
  const [clear, mixed] = [[0], [0, 2]].map((labels) => suggester.suggest(featuresOf(labels, random)).confidence);
  expect(mixed).toBeLessThan(clear);
});

test('with several labels an image, it suggests a combination that it has not seen', () => {
  const random = new Random('tags');
  const seen = [[0], [1], [2], [0, 1], [1, 2], []].flatMap((labels) => Array(6).fill(labels));
  const suggester = new LabelSuggester(examplesOf(seen, random), { classCount: 3, multiLabel: true });
  expect(suggester.suggest(featuresOf([0, 2], random)).labels).toEqual([0, 2]);
});

test('an image of no known class is novel, and one of a known class is not', () => {
  const random = new Random('novel');
  const suggester = new LabelSuggester(
    examplesOf(
      [0, 1].flatMap((label) => Array(10).fill([label])),
      random,
    ),
    { classCount: 2 },
  );
  expect([0, 1, 4].map((label) => suggester.isNovel(featuresOf([label], random)))).toEqual([false, false, true]);
});
