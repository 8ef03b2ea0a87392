// A step's time is modelled as arithmetic plus memory traffic. Two small networks, each bound by one, give the rates.
import * as tf from '@tensorflow/tfjs';
import type { JobOptions } from '../common/progress';
import { compileStep, synchronize, type StepCost } from '../gpu';
import { forceWinograd } from '../gpu/kernels/conv-algorithm';
import { BatchNorm2d, Conv2d, Sequential, type Module } from '../nn';
import * as ops from '../ops';

const CHANNELS = 64;
const SIDE = 28;
const LONG_ENOUGH_SECONDS = 0.05;
/** The work has to outlast a wait for an idle GPU this many times, since some browsers end waits on a slow timer. */
const LEAST_WAITS = 4;
/** Each about four times the work of the last. Large batches come first, as only they fill a GPU. */
const TRIALS = [
  { batchSize: 2, steps: 1 },
  { batchSize: 8, steps: 1 },
  { batchSize: 32, steps: 1 },
  { batchSize: 128, steps: 1 },
  { batchSize: 128, steps: 4 },
  { batchSize: 128, steps: 16 },
];

let rates: { flops: number; bytes: number } | undefined;

async function secondsOf(step: () => void, count: number): Promise<number> {
  const startedAt = performance.now();
  for (let done = 0; done < count; done++) step();
  await synchronize();
  return (performance.now() - startedAt) / 1000;
}

/** The cost and the time of one step. */
async function timeNetwork(layers: Module[], job: JobOptions): Promise<StepCost & { seconds: number }> {
  const network = new Sequential(layers).train();
  try {
    for (let trial = 0; ; trial++) {
      const { batchSize, steps } = TRIALS[trial];
      // Made once: uploading it anew would take a fast GPU longer than the step does.
      const images = tf.ones([batchSize, SIDE, SIDE, CHANNELS]);
      const loss = (): tf.Scalar => ops.globalAvgPool(network.call(images)).mean();
      const step = (): void => {
        // Winograd's transforms would count as time but not as arithmetic.
        const previous = forceWinograd('never');
        try {
          tf.tidy(() => void tf.variableGrads(loss, network.trainableVariables()));
        } finally {
          forceWinograd(previous);
        }
      };
      try {
        const cost = (await compileStep(step, job))!;
        await secondsOf(step, 1);
        const wait = await secondsOf(step, 0);
        const seconds = await secondsOf(step, steps);
        if (seconds >= Math.max(LONG_ENOUGH_SECONDS, LEAST_WAITS * wait) || trial === TRIALS.length - 1) {
          // A clock may be too coarse to show any time at all.
          return { ...cost, seconds: Math.max(seconds - wait, seconds / LEAST_WAITS, 1e-3) / steps };
        }
      } finally {
        images.dispose();
      }
    }
  } finally {
    network.dispose();
  }
}

/** Roughly how long a step takes on this WebGPU device. The first call times the device. */
export async function secondsFor(
  { flops, peakBytes }: Pick<StepCost, 'flops' | 'peakBytes'>,
  job: JobOptions,
): Promise<number> {
  if (!rates) {
    const dense = await timeNetwork(
      [1, 2].map(() => new Conv2d(CHANNELS, CHANNELS, 3)),
      job,
    );
    const light = await timeNetwork(
      [1, 2].flatMap(() => [
        new Conv2d(CHANNELS, CHANNELS, 3, { groups: CHANNELS }),
        new BatchNorm2d(CHANNELS, { activation: 'relu' }),
      ]),
      job,
    );
    rates = { flops: dense.flops / dense.seconds, bytes: light.peakBytes / light.seconds };
  }
  return flops / rates.flops + peakBytes / rates.bytes;
}
