// A rehearsal runs a step's JavaScript with nothing dispatched and no memory behind its tensors. It finds the kernels
// to tune and compile, and what the step will cost.
import * as tf from '@tensorflow/tfjs';
import type { JobOptions } from '../common/progress';
import { activeBackend, type Backend, bytesOf } from './backend';
import { BufferPool } from './buffer-pool';
import type { Shader } from './pipelines';
import type { TensorStorage } from './stock-backend';

export interface StepCost {
  /** GPU memory for everything that the step touches: weights, optimizer state and activations. */
  peakBytes: number;
  /** Of convolutions, linear layers and attention. A multiply-add counts two. */
  flops: number;
  largestTensorBytes: number;
}

export class Rehearsal {
  readonly pool = new BufferPool((size) => ({ size, destroy: () => undefined }) as GPUBuffer, Infinity);
  readonly shaders = new Map<string, Shader>();
  /** Tuning jobs by shape class. */
  readonly contests = new Map<string, () => Promise<void>>();
  readonly cleanups: (() => void)[] = [];
  largest = { shape: [0], bytes: 0 };
  private flops = 0;
  private readonly resident = new Map<object, number>();

  note(shader: Shader, flops: number): void {
    this.shaders.set(shader.key, shader);
    this.flops += flops;
  }

  touch(storage: TensorStorage): void {
    const bytes = bytesOf(storage);
    // Optimizers cut their flat buffers to the device's limit, and no batch size changes those.
    if (bytes > this.largest.bytes && storage.shape.length > 1) this.largest = { shape: storage.shape, bytes };
    if (storage.values) this.resident.set(storage, bytes);
    else if (storage.pool && storage.pool !== this.pool) this.resident.set(storage, bytes);
  }

  cost(): StepCost {
    const residentBytes = [...this.resident.values()].reduce((sum, bytes) => sum + bytes, 0);
    return {
      peakBytes: residentBytes + this.pool.allocatedBytes,
      flops: this.flops,
      largestTensorBytes: this.largest.bytes,
    };
  }
}

/** Code with effects outside tensors, such as counting steps, skips them while this is true. */
export function isRehearsing(): boolean {
  return activeBackend()?.rehearsal !== undefined;
}

/** Tensors made in a rehearsal hold no data. Whoever keeps one lets go of it here. */
export function afterRehearsal(cleanup: () => void): void {
  activeBackend()?.rehearsal?.cleanups.push(cleanup);
}

export function runRehearsal(backend: Backend, step: () => unknown): Rehearsal {
  const rehearsal = (backend.rehearsal = new Rehearsal());
  try {
    tf.tidy(() => void step());
  } finally {
    for (const cleanup of rehearsal.cleanups) cleanup();
    backend.rehearsal = undefined;
  }
  return rehearsal;
}

/** What a step would cost, without running or allocating anything. Undefined without WebGPU. */
export function estimate(step: () => unknown): StepCost | undefined {
  const backend = activeBackend();
  return backend && runRehearsal(backend, step).cost();
}

export async function compileShaders(backend: Backend, shaders: Iterable<Shader>, job: JobOptions = {}): Promise<void> {
  const missing = [...shaders].filter(({ key }) => !backend.pipelines.has(key));
  let done = 0;
  await Promise.all(
    missing.map(async (shader) => {
      await backend.pipelines.compile(shader);
      job.onProgress?.({ label: 'Compiling kernels', done: ++done, total: missing.length });
    }),
  );
  job.signal?.throwIfAborted();
}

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

  const contests = [...rehearsal.contests.values()];
  for (const [done, contest] of contests.entries()) {
    options.signal?.throwIfAborted();
    options.onProgress?.({ label: 'Tuning kernels for this GPU', done, total: contests.length });
    await contest();
  }
  if (contests.length > 0) {
    backend.trim();
    rehearsal = runRehearsal(backend, step);
  }
  await compileShaders(backend, rehearsal.shaders.values(), options);
  return rehearsal.cost();
}
