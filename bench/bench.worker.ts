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
  async adapter(): Promise<DeviceInfo & { peakGflops: number; selfCheckMs: number }> {
    const { initDevice } = await import('../src');
    const start = performance.now();
    const device = await initDevice({ selfCheck: 'always' });
    const selfCheckMs = performance.now() - start;
    if (device.kind !== 'webgpu' && !device.selfCheck)
      throw new Error('The benchmark needs WebGPU, which this browser does not offer.');
    const peakGflops = device.kind === 'webgpu' ? await (await import('./peak')).measurePeak() : 0;
    return { ...device, selfCheckMs, peakGflops };
  },
  async defaultRun(precision: Precision): Promise<number> {
    return (await import('./default-run')).imagesPerSecond(precision);
  },
  async hardwareKernels(benchCase: BenchCase): Promise<StepTiming> {
    // Their self-check takes a software adapter long, and the comparison of losses vouches for them.
    await (await import('../src')).initDevice({ accelerator: 'webgpu', kernels: 'hardware', selfCheck: 'never' });
    return timeSteps(await (await import('./contenders/tabtrain')).tabtrainContender(benchCase));
  },
  async tabtrain(
    benchCase: BenchCase,
    options: { byVariant?: boolean },
  ): Promise<StepTiming & { hostMs: number; kernels: KernelRate[] }> {
    const contender = await (await import('./contenders/tabtrain')).tabtrainContender(benchCase);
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
