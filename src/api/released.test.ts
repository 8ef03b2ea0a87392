// The promise to users: a program written against a release keeps working.
import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { Random } from '../common/random';
import { paint } from '../data/images/testing/images';
import { sampleOf } from '../data/loading/testing/datasets';
import * as names from './fixtures/b78dd07/names';
import { classify, configure, detect, loopByHand } from './fixtures/b78dd07/program';

function painter(path, label) {
  const random = new Random(path);
  const colour = () => [0, 1, 2].map((channel) => random.integer(90) + (channel === label ? 160 : 0));
  return sampleOf(path, paint(12, 12, colour)).file;
}

test('it compiles, and every name is still exported', () => {
  const compiler = ['node_modules/typescript/bin/tsc', '-p', `${import.meta.dirname}/fixtures/b78dd07`];
  expect(spawnSync(process.execPath, compiler, { encoding: 'utf8' })).toMatchObject({ stdout: '', status: 0 });
  expect(new Set(Object.values(names).map((value) => typeof value))).toEqual(new Set(['function']));
});

test('it trains, saves and exports a subclassed classifier', async () => {
  const result = await classify(painter);
  expect(result).toMatchObject({
    status: 'finished',
    epochs: [1, 2],
    validationImages: 3,
    lr: 0.01,
    headShape: 3,
    verified: true,
  });
  expect(result.metrics).toEqual(['train/loss', 'train/penalty', 'val/f1', 'val/loss']);
  expect(result.validated).toEqual(['val/f1', 'val/loss']);
  expect(result.loadedScores).toEqual(result.scores);
});

test('it trains a detector', async () => {
  const { map, loggedMap, ...rest } = await detect(painter);
  expect(rest).toEqual({ boxes: 2, width: 12 });
  expect(map).toBeCloseTo(loggedMap, 6);
});

test('it runs a loop of its own', async () => {
  expect(await loopByHand(painter)).toEqual({ rates: [0.01, 0.005], parts: [2, 2] });
});

test('it edits data and reads configs', async () => {
  expect(await configure(painter)).toEqual({
    counts: [5, 10],
    // One or two of each class's five: a split that survives new images cannot be exact.
    heldOut: expect.toBeOneOf([3, 4, 5, 6]),
    maxEpochs: 3,
    defaultEpochs: 10,
    fpnChannels: 256,
    task: 'classification',
    hasCode: true,
    isRefused: true,
    formats: expect.arrayContaining(['onnx', 'tfjs', 'timm', 'pytorch']),
    hasResNet: true,
  });
});
