import type { JobOptions } from '../common/progress';
import { autotune } from './autotuning/tuner';
import { activeBackend } from './backend/backend';
import type { StepCost } from './backend/dry-run';
import { runDry } from './dry-run';

export interface CompileOptions extends JobOptions {
  /** The step's batch size, so that the error for a tensor too large can name one that fits. */
  batchSize?: number;
}

/**
 * Autotunes and compiles the kernels of `step` in the background. The step gets two dry runs at most, so it must not
 * read tensors back, and must keep none that it makes. Undefined without WebGPU.
 */
export async function compileStep(step: () => unknown, options: CompileOptions = {}): Promise<StepCost | undefined> {
  const backend = activeBackend();
  if (!backend) return undefined;
  let dryRun = runDry(backend, step);
  const { shape, bytes } = dryRun.largest;
  if (bytes > backend.largestTensorBytes) throw backend.tooLarge(shape, bytes, options.batchSize);
  if (await autotune(backend, dryRun.untuned, options)) dryRun = runDry(backend, step);
  await backend.pipelines.prepare(dryRun.shaders.values(), options);
  return dryRun.cost();
}
