import { expect, test } from 'vitest';
import { NO_STEPS, withStep } from '../../state/step-curves';
import { hintFor } from './hints';

const stepsOf = (losses, stage = 'finetune', earlier = NO_STEPS) =>
  losses.reduce((curves, loss) => withStep(curves, { stage, loss, position: curves.loss.length }), earlier);
const historyOf = (train, val, stage = 'finetune') =>
  train.map((loss, index) => ({
    stage,
    epoch: index + 1,
    metrics: { 'train/loss': loss, 'val/loss': val[index] },
    improved: val.slice(0, index).every((earlier) => val[index] < earlier),
  }));
const titleFor = (train, val) => hintFor({ steps: stepsOf(train), history: historyOf(train, val) })?.title;

test('a healthy run, and one with a single bad epoch, get no hint', () => {
  expect(titleFor([], [])).toBeUndefined();
  expect(titleFor([1.6, 1, 0.6, 0.4, 0.3], [1.5, 1, 0.7, 0.6, 0.61])).toBeUndefined();
  expect(titleFor([1.6, 1, 0.6, 0.4, 0.3], [1.5, 0.7, 0.6, 1.2, 0.62])).toBeUndefined();
});

test('it tells overfitting, divergence and a flat loss apart', () => {
  expect(titleFor([1.6, 1, 0.5, 0.2, 0.1], [1.5, 0.9, 0.8, 1, 1.2])).toMatch(/overfitting since epoch 3/);
  expect(hintFor({ steps: stepsOf([1.6, 1.5, 2, 3, 4, 6, 8, 12, 20, 35, 50]), history: [] }).title).toMatch(/growing/);
  expect(titleFor([1.61, 1.6, 1.62, 1.61], [1.6, 1.61, 1.6, 1.6])).toMatch(/not falling/);
});

test('the higher loss of fine-tuning after a probe is no divergence', () => {
  const steps = stepsOf([0.7, 0.6, 0.6, 0.5, 0.5, 0.5], 'finetune', stepsOf([0.1, 0.1, 0.1], 'probe'));
  expect(hintFor({ steps, history: historyOf([0.1], [0.4], 'probe') })).toBeUndefined();
});
