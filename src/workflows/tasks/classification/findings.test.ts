import { expect, it } from 'vitest';
import { findingsOf } from './findings';
import { confusionsOf, mostConfusedClasses } from '../../../common/confusions';

const image = (path, label, scores) => ({
  path,
  truth: [label],
  predicted: [scores.indexOf(Math.max(...scores))],
  scores,
});

const IMAGES = [
  image('a', 0, [0.9, 0.1, 0, 0]),
  image('b', 0, [0.6, 0.3, 0.1, 0]),
  image('close call', 0, [0.45, 0.55, 0, 0]),
  image('mislabelled', 0, [0.02, 0.98, 0, 0]),
  image('e', 1, [0.2, 0.8, 0, 0]),
  image('f', 2, [0.1, 0.2, 0.7, 0]),
];
const single = findingsOf(IMAGES, { classCount: 4, multiLabel: false });

it('counts figures per class, leaving a class that never occurs out of the mean', () => {
  expect(single.accuracy.value).toBeCloseTo(4 / 6);
  expect(single.classes.map(({ images, precision, recall, f1 }) => [images, precision, recall.value, f1])).toEqual([
    [4, 1, 0.5, 2 / 3],
    [1, 1 / 3, 1, 0.5],
    [1, 1, 1, 1],
    [0, NaN, NaN, NaN],
  ]);
  expect(single.meanF1).toBeCloseTo((2 / 3 + 0.5 + 1) / 3);
});

it('ranks confident mistakes first, and doubts only their labels', () => {
  expect(single.verdicts.map(({ path }) => path)).toEqual(['mislabelled', 'close call', 'b', 'f', 'e', 'a']);
  expect(single.verdicts.filter(({ isSuspect }) => isSuspect).map(({ path }) => path)).toEqual(['mislabelled']);
});

it('takes a missed label for a mistake when there are several', () => {
  const images = [
    { path: 'right', truth: [0], predicted: [0], scores: [0.9, 0.2] },
    { path: 'missed', truth: [0, 1], predicted: [0], scores: [0.9, 0.05] },
  ];
  expect(findingsOf(images, { classCount: 2, multiLabel: true }).verdicts).toMatchObject([
    { path: 'missed', isRight: false, confidence: 0.95, isSuspect: true },
    { path: 'right', isRight: true, confidence: 0.8, isSuspect: false },
  ]);
});

it('groups images into cells and picks the classes that are confused most', () => {
  const cells = confusionsOf(single.verdicts);
  expect(cells.map(({ truth, predicted, verdicts }) => [truth, predicted, verdicts.length])).toEqual([
    [0, 0, 2],
    [0, 1, 2],
    [1, 1, 1],
    [2, 2, 1],
  ]);
  expect(mostConfusedClasses([...cells, { truth: 3, predicted: 2, verdicts: Array(5) }], 2)).toEqual([2, 3]);
});
