// Each map of a buffer is a round trip to the GPU process, and a state dict has hundreds of tensors. Reads that are asked
// for together, with no GPU work between them, are copied into one staging buffer and mapped once.
import type { BufferPool } from './buffer-pool';

/** WebGPU's default limit on a buffer. A larger tensor gets a map of its own. */
const MOST_BYTES_A_MAP = 2 ** 28;

interface Read {
  source: GPUBuffer;
  offset: number;
  bytes: number;
  resolve(data: ArrayBuffer): void;
  reject(error: unknown): void;
}

export interface ReadHost {
  readonly submits: number;
  encoder(): GPUCommandEncoder;
  flush(): void;
  /** Waits for `work`, and throws if the device has failed. */
  wait<T>(work: Promise<T>): Promise<T>;
}

export class ReadBacks {
  private waiting: Read[] = [];
  private bytes = 0;

  constructor(
    private readonly host: ReadHost,
    private readonly staging: BufferPool,
  ) {}

  /** The bytes as they are now, provided that `send` is called before anything writes to the GPU. */
  read(source: GPUBuffer, offset: number, bytes: number): Promise<ArrayBuffer> {
    if (this.bytes + bytes > MOST_BYTES_A_MAP) this.send();
    if (this.waiting.length === 0) queueMicrotask(() => this.send());
    this.bytes += bytes;
    return new Promise((resolve, reject) => this.waiting.push({ source, offset, bytes, resolve, reject }));
  }

  /** Copies out the waiting reads and starts their map. */
  send(): void {
    const { waiting, bytes } = this;
    if (waiting.length === 0) return;
    [this.waiting, this.bytes] = [[], 0];
    this.transfer(waiting, bytes).catch((error: unknown) => waiting.forEach(({ reject }) => reject(error)));
  }

  private async transfer(reads: Read[], total: number): Promise<void> {
    const { host } = this;
    const { buffer } = this.staging.acquire(total, host.submits);
    let end = 0;
    const starts = reads.map(({ bytes }) => (end += bytes) - bytes);
    reads.forEach(({ source, offset, bytes }, index) =>
      host.encoder().copyBufferToBuffer(source, offset, buffer, starts[index], bytes),
    );
    host.flush();
    await host.wait(buffer.mapAsync(GPUMapMode.READ, 0, total));
    const mapped = buffer.getMappedRange(0, total);
    reads.forEach(({ bytes, resolve }, index) => resolve(mapped.slice(starts[index], starts[index] + bytes)));
    buffer.unmap();
    this.staging.release(buffer, host.submits);
  }
}
