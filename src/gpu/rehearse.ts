import type { JobOptions } from '../common/progress';
import { activeBackend } from './backend/backend';
import { runRehearsal, type StepCost } from './backend/rehearsal';
import { tune } from './autotuning/tuner';

export interface RehearseOptions extends JobOptions {
  /** The step's batch size, so that the error for a tensor too large can name one that fits. */
  batchSize?: number;
}

/**
 * Tunes and compiles the kernels of `step` in the background. The step is called twice at most, must not read tensors
 * back, and must keep none that it makes. Undefined without WebGPU.
 */
export async function rehearse(step: () => unknown, options: RehearseOptions = {}): Promise<StepCost | undefined> {
  const backend = activeBackend();
  if (!backend) return undefined;
  let rehearsal = runRehearsal(backend, step);
  const { shape, bytes } = rehearsal.largest;
  if (bytes > backend.largestTensorBytes) throw backend.tooLarge(shape, bytes, options.batchSize);
  if (await tune(backend, rehearsal.contests, options)) rehearsal = runRehearsal(backend, step);
  await backend.pipelines.prepare(rehearsal.shaders.values(), options);
  return rehearsal.cost();
}
