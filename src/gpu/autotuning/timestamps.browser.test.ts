import { afterAll, afterEach, expect, test } from 'vitest';
import { allocate, compileStep, launch, resetDevice } from '..';
import { memoryStore } from '../../testing/device-store';
import { installRecordingGpu } from '../../testing/recording-gpu.mjs';
import { requireBackend } from '../backend/backend';
import { closeDevice } from '../device';
import { chooseVariant } from './tuner';

afterEach(() => globalThis.recorded.uninstall());
afterAll(closeDevice);

const TICK = 65_536;
const run = ({ name }) =>
  launch({ name, code: () => '' }, { writes: { result: allocate([4]) }, threads: 4, flops: 4e9 });
const tunable = {
  shapeClass: 'test',
  flops: 4e9,
  candidates: [{ name: 'first' }, { name: 'second' }],
  prepare: () => run,
};

test.each([
  ['exact', ({ label }) => (label.startsWith('first') ? 100_001 : 80_000), 'second'],
  ['zero', () => 0, undefined],
  ['negative', ({ label }) => (label.startsWith('first') ? 100_000 : -5000), undefined],
  ['a tick apart', ({ label }) => (label.startsWith('first') ? 2 * TICK : TICK), 'first'],
])('autotuning with timestamps that are %s', async (_, nanoseconds, winner) => {
  installRecordingGpu({ nanoseconds });
  const store = memoryStore();
  await resetDevice({ store });
  await compileStep(() => run(chooseVariant(tunable)));
  const { choices, rate } = requireBackend().profile;
  // Where the page's clock decides, either may win.
  expect([...choices.values()]).toEqual([winner ?? expect.stringMatching(/first|second/)]);
  expect(rate).toBeGreaterThan(0);
  expect(rate).toBeLessThanOrEqual(8e12);
  await resetDevice({ store });
  expect(requireBackend().profile).toMatchObject({ choices, rate });
});
