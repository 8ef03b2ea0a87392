// Prints what a browser's waits for the GPU cost. For Firefox: TIMED=1 npm run test:firefox
import { expect, test } from 'vitest';
import { createBackbone, initDevice } from '../src';
import { synchronize } from '../src/gpu';
import { copyOf } from '../src/gpu/tensors';
import { secondsFor } from '../src/training/device-speed';

async function medianTime(work: () => Promise<unknown>, count: number): Promise<string> {
  const times = [];
  while (times.length < count) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return `${times.sort((a, b) => a - b)[count >> 1].toFixed(1)} ms`;
}

test('waits', async () => {
  const { selfCheck, description } = await initDevice({ accelerator: 'webgpu', kernels: 'hardware' });
  expect(selfCheck.failures).toEqual([]);
  console.log(`${description}. ${selfCheck.summary}`);
  console.log(`A wait for an idle GPU: ${await medianTime(synchronize, 21)}`);

  const model = await createBackbone('efficientnet_b0', { pretrained: false });
  const variables = [...model.namedState().values()].map(({ value }) => value);
  // Moves them to the GPU.
  for (const variable of variables) copyOf(variable).dispose();
  console.log(
    `${variables.length} tensors in one map: ${await medianTime(() => Promise.all(variables.map((variable) => variable.data())), 3)}`,
  );
  // A launch between two reads keeps them from sharing a map.
  const apart = (): Promise<unknown> =>
    Promise.all(variables.map((variable) => (copyOf(variables[1]).dispose(), variable.data())));
  console.log(`The same in a map each: ${await medianTime(apart, 3)}`);
  model.dispose();
  console.log(
    `The estimate for 73 GFLOP and 3 GB: ${(await secondsFor({ flops: 73e9, peakBytes: 3e9 }, {})).toFixed(2)} s`,
  );
});
