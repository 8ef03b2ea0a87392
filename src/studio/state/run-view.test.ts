import { expect, test } from 'vitest';
import { applyEvent, applyPause, bestResult, IDLE_RUN, secondsTrained, titleOf } from './run-view';

const play = (...events) =>
  events.reduce((view, event) => ({ ...view, ...applyEvent(view, event) }), {
    ...IDLE_RUN,
    status: 'running',
    name: 'pets',
  });
const start = { type: 'fit-start', maxEpochs: 4, history: [], steps: IDLE_RUN.steps };
const step = (position) => ({ type: 'step', position });
const epoch = (position, improved) => ({ type: 'epoch-end', position, epoch: position, improved });

test('a run that goes back to its last save draws those steps and epochs once', () => {
  const view = play(start, step(0.5), step(1), epoch(1), step(1.4), step(1.8), epoch(1), step(1.2));
  expect([...view.steps.position]).toEqual([0.5, 1, 1.2]);
  expect(view.history).toHaveLength(1);
});

test('the title has the progress, and the best epoch is the last that improved', () => {
  const view = play(start, epoch(1, true), epoch(2, true), epoch(3, false));
  expect(titleOf(view)).toBe('75% · pets · Tabtrain');
  expect(titleOf(IDLE_RUN)).toBe('Tabtrain');
  expect(bestResult(view).epoch).toBe(2);
});

test('the clock runs between epochs, stands still in a pause, and is set by the trainer', () => {
  const view = { ...IDLE_RUN, clock: { seconds: 60 } };
  expect(secondsTrained(view, 1000)).toBe(60);
  Object.assign(view, applyEvent(view, start, 1000));
  expect(secondsTrained(view, 6000)).toBe(65);
  Object.assign(view, applyPause(view, true, 11_000));
  expect(secondsTrained(view, 50_000)).toBe(70);
  Object.assign(view, applyPause(view, false, 50_000));
  expect(secondsTrained(view, 52_000)).toBe(72);
  Object.assign(view, applyEvent(view, { ...epoch(1, true), seconds: 74 }, 53_000));
  expect(secondsTrained(view, 54_000)).toBe(75);
});
