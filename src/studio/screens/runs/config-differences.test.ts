import { expect, test } from 'vitest';
import { configDifferences } from './config-differences';

test('lists only the options that differ, nested and unset ones included', () => {
  const first = {
    model: { backbone: 'a', weightDecay: 0, schedulerKwargs: { milestones: [1, 2] } },
    data: { seed: 1 },
  };
  const second = { model: { backbone: 'a', weightDecay: 0.1, lr: undefined }, data: { seed: 1 } };
  expect(configDifferences([first, second])).toEqual([
    { option: 'model.weight_decay', values: ['0', '0.1'] },
    { option: 'model.scheduler_kwargs.milestones', values: ['[1,2]', undefined] },
  ]);
});

test('counts edits, which may hold whole images', () => {
  const edits = { version: 1, edits: [{ kind: 'add-image', file: 'a.jpg', data: 'AAAA' }] };
  expect(configDifferences([{ data: { edits } }, { data: {} }])).toEqual([
    { option: 'data.edits', values: ['1 edit', undefined] },
  ]);
});

test("a detector's own options do not set it apart from a classifier", () => {
  const detector = (fpnChannels) => ({ task: 'detection', model: { lr: 1, fpnChannels, nmsThresh: 0.5 } });
  const configs = [{ task: 'classification', model: { lr: 2 } }, detector(64), detector(256)];
  expect(configDifferences(configs).map(({ option }) => option)).toEqual(['task', 'model.lr', 'model.fpn_channels']);
});
