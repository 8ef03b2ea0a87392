// The private members of TF.js 4.22.0's WebGPU backend that Tabtrain builds on. They are why the version is pinned.
import type * as tf from '@tensorflow/tfjs';
import { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import { sizeOf } from '../../common/host-tensor';

/** What the backend knows about one tensor's data. The fields from `half` on are Tabtrain's. */
export interface TensorStorage {
  dtype: tf.DataType;
  shape: number[];
  refCount: number;
  values?: tf.backend_util.BackendValues | null;
  resource?: GPUBuffer | GPUTexture | null;
  /** The tensor says float32, but the buffer holds fp16. */
  half?: boolean;
  /** The buffer goes back to this pool. */
  pool?: { release(buffer: GPUBuffer, submit: number): void };
  /** For a view: the data that owns the buffer, and where in it the view starts. */
  parent?: object;
  offset?: number;
}

export function bytesOf({ shape, half }: TensorStorage): number {
  return sizeOf(shape) * (half ? 2 : 4);
}

export interface StockProgram {
  outputShape: number[];
}

declare class StockInternals extends tf.KernelBackend {
  constructor(device: GPUDevice, adapterInfo?: GPUAdapterInfo);
  device: GPUDevice;
  queue: GPUQueue;
  tensorMap: tf.DataStorage<TensorStorage>;
  bufferManager: { numBytesUsed: number; numBytesAllocated: number };
  commandEncoder: GPUCommandEncoder | null;
  computePassEncoder: GPUComputePassEncoder | null;
  commandQueueOwnedIds: WeakSet<object>;
  makeTensorInfo(shape: number[], dtype: tf.DataType): tf.TensorInfo;
  uploadToGPU(dataId: object): void;
  releaseResource(dataId: object): void;
  tensorToBinding(tensor: tf.TensorInfo): GPUBindingResource;
  shouldExecuteOnCPU(inputs: tf.TensorInfo[], sizeThreshold?: number): boolean;
  ensureCommandEncoderReady(): void;
  endComputePassEncoder(): void;
  submitQueue(): void;
  runWebGPUProgram(
    program: StockProgram,
    inputs: tf.TensorInfo[],
    outputDtype: tf.DataType,
    uniforms?: unknown,
    output?: tf.TensorInfo,
  ): tf.TensorInfo;
}

export const StockBackend = WebGPUBackend as unknown as typeof StockInternals;
