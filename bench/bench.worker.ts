// One measurement a worker, so that each has a device, a memory count and a JavaScript heap of its own.
import { expose } from 'comlink';
import type { DeviceInfo, Precision } from '../src/gpu';
import type { BenchCase } from './cases';
import { installCounters } from './counters';
import type { KernelRate } from './kernel-rates';
import type { EpochMemory } from './memory';
import { type StepTiming, timeJavaScript, timeSteps } from './timing';

installCounters();

const measurements = {
  async adapter(): Promise<DeviceInfo & { peakGflops: number }> {
    const device = await (await import('../src/gpu')).initDevice({ accelerator: 'webgpu' });
    return { ...device, peakGflops: await (await import('./peak')).measurePeak() };
  },
  async tabtrain(
    benchCase: BenchCase,
    options: { precision?: Precision; byVariant?: boolean },
  ): Promise<StepTiming & { hostMs: number; kernels: KernelRate[] }> {
    const contender = await (await import('./contenders/tabtrain')).tabtrainContender(benchCase, options.precision);
    const timing = await timeSteps(contender);
    return {
      ...timing,
      hostMs: await timeJavaScript(contender),
      kernels: await (await import('./kernel-rates')).kernelRates(contender.step, options.byVariant ?? false),
    };
  },
  async stepMemory(benchCase: BenchCase, precision: Precision): Promise<number> {
    return (await import('./memory')).stepMemory(benchCase, precision);
  },
  async memoryByEpoch(): Promise<EpochMemory[]> {
    return (await import('./memory')).memoryByEpoch();
  },
  async tfjs(benchCase: BenchCase): Promise<StepTiming> {
    return timeSteps(await (await import('./contenders/stock')).stockContender(benchCase));
  },
  async jax(benchCase: BenchCase): Promise<StepTiming> {
    return timeSteps(await (await import('./contenders/jax')).jaxContender(benchCase));
  },
};

export type Measurements = typeof measurements;

expose(measurements);
