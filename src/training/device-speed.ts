// A step's time is modelled as arithmetic plus memory traffic. Two small networks, each bound by one, give the rates.
import * as tf from '@tensorflow/tfjs';
import type { JobOptions } from '../common/progress';
import { compileStep, synchronize, type StepCost } from '../gpu';
import { BatchNorm2d, Conv2d, Sequential, type Module } from '../nn';
import * as ops from '../ops';

const CHANNELS = 64;
const SIDE = 28;
/** Long enough that the wait for the GPU hardly counts. */
const LONG_ENOUGH_SECONDS = 0.05;
const MAX_BATCH_SIZE = 128;

let rates: { flops: number; bytes: number } | undefined;

async function timeNetwork(layers: Module[], job: JobOptions): Promise<StepCost & { seconds: number }> {
  const network = new Sequential(layers).train();
  try {
    for (let batchSize = 2; ; batchSize *= 4) {
      const step = (): void =>
        tf.tidy(() => {
          const loss = (): tf.Scalar =>
            ops.globalAvgPool(network.call(tf.ones([batchSize, SIDE, SIDE, CHANNELS]))).mean();
          tf.variableGrads(loss, network.trainableVariables());
        });
      const cost = (await compileStep(step, job))!;
      step();
      await synchronize();
      const startedAt = performance.now();
      step();
      await synchronize();
      const seconds = (performance.now() - startedAt) / 1000;
      if (seconds >= LONG_ENOUGH_SECONDS || batchSize >= MAX_BATCH_SIZE) return { ...cost, seconds };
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
