// A dry run executes a step's JavaScript with nothing dispatched and no memory behind its tensors. It finds the kernels
// to autotune and compile, and what the step will cost.
import type { PendingChoice } from '../autotuning/tunable';
import { BufferPool } from './buffer-pool';
import type { Shader } from './pipelines';
import { bytesOf, type TensorStorage } from './stock-backend';

export interface StepCost {
  /** GPU memory for everything that the step touches: weights, optimizer state and activations. */
  peakBytes: number;
  /** Of convolutions, linear layers and attention. A multiply-add counts two. */
  flops: number;
  largestTensorBytes: number;
}

export class DryRun {
  readonly pool = new BufferPool((size) => ({ size, destroy: () => undefined }) as GPUBuffer, Infinity);
  readonly shaders = new Map<string, Shader>();
  /** The shape classes that the autotuner has not timed yet. */
  readonly untuned = new Map<string, PendingChoice>();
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
