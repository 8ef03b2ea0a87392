import * as tf from '@tensorflow/tfjs';
import { activeBackend, type Backend } from './backend/backend';
import { DryRun, type StepCost } from './backend/dry-run';

/** Code with effects outside tensors, such as counting steps, skips them while this is true. */
export function isDryRun(): boolean {
  return activeBackend()?.dryRun !== undefined;
}

/** Tensors made in a dry run hold no data. Whoever keeps one lets go of it here. */
export function afterDryRun(cleanup: () => void): void {
  activeBackend()?.dryRun?.cleanups.push(cleanup);
}

export function runDry(backend: Backend, step: () => unknown): DryRun {
  const dryRun = (backend.dryRun = new DryRun());
  try {
    tf.tidy(() => void step());
  } finally {
    for (const cleanup of dryRun.cleanups) cleanup();
    backend.dryRun = undefined;
  }
  return dryRun;
}

/** What a step would cost, without running or allocating anything. Undefined without WebGPU. */
export function estimate(step: () => unknown): StepCost | undefined {
  const backend = activeBackend();
  return backend && runDry(backend, step).cost();
}
