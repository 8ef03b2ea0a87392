// Tensors as kernels need them: uninitialised, fp16, raw bytes, views, and in-place updates.
import * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../common/host-tensor';
import { activeBackend, requireBackend } from './backend/backend';
import { bytesOf } from './backend/stock-backend';
import { type Binding, launch } from './launch';
import { type Width, widthFor } from './wgsl';

export type Precision = '32' | '16-mixed';

let precision: Precision = '32';

export function currentPrecision(): Precision {
  return precision;
}

/** Runs `work` with activations stored at this precision. Arithmetic and weights stay float32. WebGPU only. */
export function withPrecision<T>(wanted: Precision, work: () => T): T {
  const previous = precision;
  precision = wanted;
  try {
    return work();
  } finally {
    precision = previous;
  }
}

/** An uninitialised tensor for a kernel to fill. */
export function allocate(shape: number[], dtype: 'float32' | 'int32' = 'float32'): tf.Tensor {
  const backend = requireBackend();
  return tf.engine().makeTensorFromTensorInfo(backend.makeTensorInfo(shape, dtype), backend);
}

/** Like `allocate`, but in fp16 under mixed precision. Pooled features and logits (rank 2) stay float32. */
export function allocateActivation(shape: number[], width: Width): tf.Tensor {
  const tensor = allocate(shape);
  const backend = requireBackend();
  // Two fp16 values share a word, so only kernels that write whole vectors can store them.
  const packs = precision === '16-mixed' && width === 4 && shape.length > 2;
  if (packs && !backend.dropped.has('fp16')) backend.storageOf(tensor).half = true;
  return tensor;
}

/** The access width of kernels that walk a tensor's last axis. */
export function widthOf({ shape }: tf.TensorInfo): Width {
  return widthFor(shape.at(-1) ?? 1);
}

/** An activation of the same shape as `x`, or of another with the same channels. */
export function allocateLike(x: tf.Tensor, shape: number[] = x.shape): tf.Tensor {
  return allocateActivation(shape, widthOf(x));
}

/** Wraps bytes, such as RGBA pixels, as an int32 tensor of one word per four bytes. Bind it as `unsigned`. */
export function uploadBytes(bytes: Uint8Array | Uint8ClampedArray): tf.Tensor {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.byteLength / 4);
  return tf.engine().makeTensor(words, [words.length], 'int32');
}

/** Another handle on the same data, unseen by the tape. */
export function alias(tensor: tf.Tensor, shape: number[] = tensor.shape): tf.Tensor {
  const backend = requireBackend();
  backend.storageOf(tensor).refCount++;
  return tf.engine().makeTensorFromTensorInfo({ dataId: tensor.dataId, shape, dtype: tensor.dtype }, backend);
}

/** A tensor that lives inside `parent`'s buffer. `start` counts floats and is a multiple of 64. */
export function viewOf(parent: tf.Tensor, start: number, shape: number[]): tf.Tensor {
  const backend = requireBackend();
  // An upload counts as a write, and would keep the reads of many views from sharing a map.
  if (backend.dryRun || !backend.storageOf(parent).resource) backend.uploadToGPU(parent.dataId);
  const view = allocate(shape);
  const { resource } = backend.storageOf(parent);
  Object.assign(backend.storageOf(view), { resource, parent: parent.dataId, offset: start * 4 });
  backend.incRef(parent.dataId);
  return view;
}

/** Writes `source` into a tensor of as many values, converting the precision and adding if the binding says so. */
export function writeInto(target: Binding, source: tf.TensorInfo): void {
  const size = sizeOf(source.shape);
  const width = widthFor(size);
  launch(
    { name: 'copy', code: () => 'fn run(index: i32) { set_destination(index, origin(index)); }' },
    { reads: { origin: source }, writes: { destination: { ...target, width } }, width, threads: size / width },
  );
}

/** A float32 copy in a buffer of its own. */
export function copyOf(source: tf.TensorInfo): tf.Tensor {
  const tensor = allocate(source.shape);
  writeInto({ tensor }, source);
  return tensor;
}

/** Overwrites a float32 tensor in place with another, which goes straight from the host if it is still there. */
export function overwrite(target: tf.Tensor, source: tf.Tensor): void {
  const backend = requireBackend();
  const { values } = backend.storageOf(source);
  if (!values || backend.dryRun) return writeInto({ tensor: target }, source);
  backend.uploadToGPU(target.dataId);
  backend.flush();
  const { resource, offset } = backend.storageOf(target);
  backend.queue.writeBuffer(resource as GPUBuffer, offset ?? 0, values as Float32Array<ArrayBuffer>);
}

/** Sets a tensor to zero in place. */
export function clear(tensor: tf.Tensor): tf.Tensor {
  const backend = requireBackend();
  backend.uploadToGPU(tensor.dataId);
  const storage = backend.storageOf(tensor);
  if (!backend.dryRun)
    backend.encoder().clearBuffer(storage.resource as GPUBuffer, storage.offset ?? 0, bytesOf(storage));
  return tensor;
}

/** Whether a kernel of this width may update the tensor in place without another handle noticing. */
export function isSoleOwner(tensor: tf.Tensor, width: Width): boolean {
  const storage = activeBackend()?.storageOf(tensor);
  return storage?.refCount === 1 && (width === 4 || !storage.half);
}

/** Gives a variable data of its own, so that an in-place update leaves earlier clones of it unchanged. */
export function unshare(tensor: tf.Tensor): tf.Tensor {
  if (tensor instanceof tf.Variable && !isSoleOwner(tensor, 1) && !requireBackend().dryRun) {
    tf.tidy(() => tensor.assign(copyOf(tensor)));
  }
  return tensor;
}
