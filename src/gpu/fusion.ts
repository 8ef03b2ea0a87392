import { activeBackend } from './backend/backend';

let referenceOnly = false;

/** Whether Tabtrain's own kernels run, or plain TF.js compositions. */
export function usesFusedKernels(): boolean {
  return !referenceOnly && activeBackend() !== undefined;
}

/** Runs `work` on plain TF.js ops even on WebGPU, as an oracle or a baseline. */
export function withReferenceOps<T>(work: () => T): T {
  const previous = referenceOnly;
  referenceOnly = true;
  try {
    return work();
  } finally {
    referenceOnly = previous;
  }
}
