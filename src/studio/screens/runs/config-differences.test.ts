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
