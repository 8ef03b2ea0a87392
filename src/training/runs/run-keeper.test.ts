import { expect, it } from 'vitest';
import record from '../fixtures/version-1/run.json';
import { RunKeeper } from './run-keeper';

it.each([
  ['every save of a small model', 1, [0, 1, 2, 3]],
  ["only a large model's latest save once it is free", 9e6, [0, 3]],
])('gives a slow store %s', async (_, length, expected) => {
  const writes = [];
  const store: any = {
    readBytes() {},
    async write({ state }, files) {
      await new Promise((resolve) => setTimeout(resolve));
      writes.push({ epoch: state.epoch, hasBest: Boolean(files.best) });
    },
  };
  const keeper = new RunKeeper({ emit() {} } as any, store);
  const tensors = new Map([['weight', { shape: [length], data: new Float32Array(length) }]]);
  for (const epoch of [0, 1, 2, 3]) {
    const last = { tensors };
    await keeper.keep({ ...record, state: { epoch } } as any, { last, ...(epoch === 1 && { best: last }) });
  }
  await keeper.flush();
  expect(writes.map(({ epoch }) => epoch)).toEqual(expected);
  expect(writes.filter(({ hasBest }) => hasBest)).toEqual([writes[1]]);
});
