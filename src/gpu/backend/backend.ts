// TF.js's WebGPU backend with Tabtrain's memory: a best-fit pool that reuses a buffer within one submit, views into
// shared buffers, fp16 storage, and dry runs that allocate nothing. Stock kernels run on it unchanged.
import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { sizeOf } from '../../common/host-tensor';
import { BufferPool } from './buffer-pool';
import type { DryRun } from './dry-run';
import { FaultWatch } from './faults';
import { Nudge } from './nudge';
import { Pipelines } from './pipelines';
import type { AdapterProfile } from './profile-store';
import { ReadBacks } from './read-backs';
import { Recorder } from './recorder';
import { bytesOf, StockBackend, type StockProgram, type TensorStorage } from './stock-backend';

export const BACKEND_NAME = 'tabtrain-webgpu';

const tensorUsage = (): number => GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
/** Tables, masks and labels. A spare buffer for each costs less than a submit. */
const SMALL_UPLOAD_BYTES = 2 ** 18;

export class Backend extends StockBackend {
  readonly faults: FaultWatch;
  readonly pipelines: Pipelines;
  readonly recorder: Recorder;
  readonly largestTensorBytes: number;
  /** Kernel variants that failed the self-check, and `fp16` if that storage did. */
  readonly dropped = new Set<string>();
  /** Which form of the kernels runs. */
  kernels: 'hardware' | 'software';
  dryRun?: DryRun;
  /** Counts submits, so that the pool knows which buffers unsent commands may still use. */
  submits = 0;
  private readonly pool: BufferPool;
  private readonly smallUploadPool: BufferPool;
  private readonly stagingPool: BufferPool;
  private readonly readBacks: ReadBacks;
  private readonly nudge: Nudge;

  constructor(
    device: GPUDevice,
    readonly adapter: { info: GPUAdapterInfo; software: boolean },
    readonly profile: AdapterProfile,
    /** Copies a tensor into a new buffer of plain float32. */
    private readonly widen: (tensor: tf.TensorInfo) => tf.Tensor,
  ) {
    super(device, adapter.info);
    this.kernels = adapter.software ? 'software' : 'hardware';
    this.largestTensorBytes = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize, 2 ** 31);
    const poolFor = (usage: number): BufferPool =>
      new BufferPool((size) => device.createBuffer({ size, usage }), this.largestTensorBytes);
    this.pool = poolFor(tensorUsage());
    this.smallUploadPool = poolFor(tensorUsage());
    this.stagingPool = poolFor(GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST);
    this.faults = new FaultWatch(device);
    this.pipelines = new Pipelines(device);
    this.recorder = new Recorder(this);
    this.readBacks = new ReadBacks(this, this.stagingPool);
    this.nudge = new Nudge(device.queue);
  }

  storageOf(tensor: { dataId: object }): TensorStorage {
    return this.tensorMap.get(tensor.dataId);
  }

  /** The encoder outside any pass, for copies and clears. */
  encoder(): GPUCommandEncoder {
    this.ensureCommandEncoderReady();
    this.endComputePassEncoder();
    return this.commandEncoder!;
  }

  /** Sends what has been recorded. */
  flush(): void {
    this.readBacks.send();
    if (this.commandEncoder) this.submitQueue();
  }

  /** Waits for all recorded work, and throws if any of it failed. */
  async finish(): Promise<void> {
    this.flush();
    await this.wait(this.queue.onSubmittedWorkDone());
  }

  /** Waits for one of the device's promises, and throws if any work sent so far failed. */
  wait<T>(work: Promise<T>): Promise<T> {
    return this.nudge.during(this.faults.after(work));
  }

  /** Gives idle buffers back to the system. */
  trim(): void {
    this.flush();
    this.recorder.bindGroups.clear();
    for (const pool of [this.pool, this.smallUploadPool, this.stagingPool]) pool.trim(Infinity);
  }

  override submitQueue(): void {
    this.endComputePassEncoder();
    this.recorder.beforeSubmit();
    super.submitQueue();
    this.submits++;
  }

  /** Every write to a tensor starts here. */
  override uploadToGPU(dataId: object): void {
    this.readBacks.send();
    const storage = this.tensorMap.get(dataId);
    this.dryRun?.touch(storage.parent ? this.tensorMap.get(storage.parent) : storage);
    if (storage.resource || (this.dryRun && storage.values)) return;
    const bytes = bytesOf(storage);
    if (bytes > this.largestTensorBytes && !this.dryRun) throw this.tooLarge(storage.shape, bytes);
    const isSmallUpload = Boolean(storage.values) && bytes <= SMALL_UPLOAD_BYTES;
    const pool = this.dryRun?.pool ?? (isSmallUpload ? this.smallUploadPool : this.pool);
    const unused = isSmallUpload ? 'required' : storage.values ? 'preferred' : undefined;
    const { buffer, releasedIn } = pool.acquire(bytes, this.submits, unused);
    storage.resource = buffer;
    storage.pool = pool;
    if (!storage.values) return;
    // writeBuffer overtakes unsent commands, which may still need the buffer's last contents.
    if (releasedIn === this.submits) this.flush();
    const values = storage.dtype === 'bool' ? Int32Array.from(storage.values as Uint8Array) : storage.values;
    this.queue.writeBuffer(buffer, 0, values as Float32Array<ArrayBuffer>);
    storage.values = null;
  }

  /** The error for a tensor past the device's limit. `shape[0]` is taken for the batch unless `batchSize` is given. */
  tooLarge(shape: number[], bytes: number, batchSize = shape[0]): TabtrainError {
    const mebibytes = (count: number): string => `${Math.ceil(count / 2 ** 20)} MiB`;
    const fitting = Math.floor((batchSize * this.largestTensorBytes) / bytes);
    const advice = fitting > 0 ? `A batch size of ${fitting} fits.` : 'Not even one image fits: use a smaller size.';
    const need = `A tensor of shape [${shape.join(', ')}] needs ${mebibytes(bytes)}`;
    return new TabtrainError(
      'tensor-too-large',
      `${need}, and this GPU allows ${mebibytes(this.largestTensorBytes)}. ${advice}`,
    );
  }

  override releaseResource(dataId: object): void {
    const storage = this.tensorMap.get(dataId);
    if (storage?.parent) {
      if (this.disposeData(storage.parent)) tf.engine().removeDataId(storage.parent, this);
    } else if (storage?.pool) storage.pool.release(storage.resource as GPUBuffer, this.submits);
    else super.releaseResource(dataId);
  }

  override tensorToBinding(tensor: tf.TensorInfo): GPUBindingResource {
    const storage = this.storageOf(tensor);
    if (!storage.pool && !storage.parent) return super.tensorToBinding(tensor);
    return { buffer: storage.resource as GPUBuffer, offset: storage.offset ?? 0, size: Math.max(bytesOf(storage), 4) };
  }

  /** The stock test takes a tensor without a buffer for one on the host, but ours may just be unwritten yet. */
  override shouldExecuteOnCPU(inputs: tf.TensorInfo[], sizeThreshold?: number): boolean {
    return inputs.every((input) => this.storageOf(input).values) && super.shouldExecuteOnCPU(inputs, sizeThreshold);
  }

  override runWebGPUProgram(
    program: StockProgram,
    inputs: tf.TensorInfo[],
    outputDtype: tf.DataType,
    uniforms?: unknown,
    output?: tf.TensorInfo,
  ): tf.TensorInfo {
    if (this.dryRun) {
      const result = output ?? this.makeTensorInfo(program.outputShape, outputDtype);
      for (const tensor of [...inputs, result]) this.uploadToGPU(tensor.dataId);
      return result;
    }
    const widened = inputs.map((input) => (this.storageOf(input).half ? this.widen(input) : undefined));
    const plain = inputs.map((input, index) => widened[index] ?? input);
    const result = super.runWebGPUProgram(program, plain, outputDtype, uniforms, output);
    // Commands run in order, so pooled buffers need not wait for the submit before they are reused.
    for (const tensor of [...plain, result])
      if (this.storageOf(tensor).pool) this.commandQueueOwnedIds.delete(tensor.dataId);
    for (const tensor of widened) tensor?.dispose();
    return result;
  }

  /** Never caches on the host, since optimizers and batch norm update tensors in place. */
  override async read(dataId: object): Promise<tf.backend_util.BackendValues> {
    const storage = this.tensorMap.get(dataId);
    if (!storage?.pool && !storage?.parent) return super.read(dataId);
    const data = await this.withFloats(dataId, (buffer, offset, bytes) => this.readBacks.read(buffer, offset, bytes));
    return tf.util.convertBackendValuesAndArrayBuffer(data, storage.dtype);
  }

  override readSync(dataId: object): tf.backend_util.BackendValues {
    return this.withStockCopy(dataId, (copy) => super.readSync(copy));
  }

  override readToGPU(dataId: object): tf.GPUData {
    return this.withStockCopy(dataId, (copy) => super.readToGPU(copy));
  }

  override memory(): { unreliable: boolean; numBytesInGPU: number; numBytesAllocatedInGPU: number } {
    const { bufferManager: stock, pool, smallUploadPool, stagingPool } = this;
    return {
      unreliable: false,
      numBytesInGPU: stock.numBytesUsed + pool.usedBytes + smallUploadPool.usedBytes,
      numBytesAllocatedInGPU:
        stock.numBytesAllocated + pool.allocatedBytes + smallUploadPool.allocatedBytes + stagingPool.allocatedBytes,
    };
  }

  override dispose(): void {
    super.dispose();
    this.device.destroy();
  }

  /** Lends the place of a tensor's values in four bytes each, which for fp16 is a copy. */
  private withFloats<T>(dataId: object, borrow: (buffer: GPUBuffer, offset: number, bytes: number) => T): T {
    if (this.dryRun) throw new Error('A training step must not read tensors back: its dry run has no data.');
    const { shape, dtype, half } = this.tensorMap.get(dataId);
    const widened = half ? this.widen({ dataId, shape, dtype }) : undefined;
    const { resource, offset = 0 } = this.storageOf(widened ?? { dataId });
    const result = borrow(resource as GPUBuffer, offset, sizeOf(shape) * 4);
    widened?.dispose();
    return result;
  }

  /** The stock readers expect a whole buffer of the tensor's exact size. */
  private withStockCopy<T>(dataId: object, reader: (copy: object) => T): T {
    const { shape, dtype, pool, parent } = this.tensorMap.get(dataId);
    if (!pool && !parent) return reader(dataId);
    const resource = this.device.createBuffer({ size: sizeOf(shape) * 4, usage: tensorUsage() });
    const copy = {};
    this.tensorMap.set(copy, { shape, dtype, resource, refCount: 1 });
    try {
      this.withFloats(dataId, (buffer, offset, bytes) =>
        this.encoder().copyBufferToBuffer(buffer, offset, resource, 0, bytes),
      );
      return reader(copy);
    } finally {
      this.tensorMap.delete(copy);
      resource.destroy();
    }
  }
}

/** Tabtrain's backend, if it is the one in use. */
export function activeBackend(): Backend | undefined {
  return tf.getBackend() === BACKEND_NAME ? (tf.backend() as Backend) : undefined;
}

export function requireBackend(): Backend {
  const backend = activeBackend();
  if (!backend) throw new Error('This needs WebGPU: await initDevice() first.');
  return backend;
}
