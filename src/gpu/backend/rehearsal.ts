// A rehearsal runs a step's JavaScript with nothing dispatched and no memory behind its tensors. It finds the kernels
// to tune and compile, and what the step will cost.
import * as tf from '@tensorflow/tfjs';
import { activeBackend, type Backend, bytesOf } from './backend';
import { BufferPool } from './buffer-pool';
import type { Shader } from './pipelines';
import type { TensorStorage } from './stock-backend';
import type { Entry } from '../autotuning/tuner';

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
  /** The shape classes that the tuner has not timed yet. */
  readonly contests = new Map<string, Entry>();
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
    if (storage.values || (storage.pool && storage.pool !== this.pool)) this.resident.set(storage, bytes);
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
