// The page's side of run.mjs: a benchmark row's training step, with Winograd by its rule or not at all.
import { type BenchCase, CASES } from '../../bench/cases';
import { tabtrainContender } from '../../bench/contenders/tabtrain';
import type { Contender } from '../../bench/timing';
import { requireBackend } from '../../src/gpu/backend/backend';
import { forceWinograd } from '../../src/gpu/kernels/conv-algorithm';
import { installRecordingGpu } from '../../src/testing/recording-gpu.mjs';

type Algorithm = 'direct' | 'winograd';

const contenders = new Map<Algorithm, Contender>();

function choose(algorithm: Algorithm): void {
  forceWinograd(algorithm === 'direct' ? 'never' : undefined);
}

export async function prepare(algorithm: Algorithm, sizes: Partial<BenchCase>): Promise<void> {
  choose(algorithm);
  const contender = await tabtrainContender({ ...CASES.find(({ model }) => model === 'resnet18')!, ...sizes });
  await contender.prepare?.();
  contenders.set(algorithm, contender);
}

/** Runs one step, and returns its loss. */
export async function step(algorithm: Algorithm): Promise<number> {
  const contender = contenders.get(algorithm)!;
  choose(algorithm);
  contender.step();
  await contender.flush();
  return contender.loss();
}

/** What each launch of a step at batch 32 and 224 px would ask of a GPU. */
export async function recordLaunches(algorithm: Algorithm): Promise<{ flops: number; bytes: number }[]> {
  installRecordingGpu();
  await prepare(algorithm, { batch: 32, size: 224 });
  await step(algorithm);
  const launches: { flops: number; bytes: number }[] = [];
  requireBackend().recorder.record = ({ flops, bytes }) => void launches.push({ flops, bytes });
  await step(algorithm);
  return launches;
}
