/** A free buffer may be this many times larger than asked for, so short batches reuse the full batches' memory. */
const MOST_OVERSIZE = 2;
/** Buffers that sat idle through this many submits are destroyed when new memory is needed. */
const IDLE_SUBMITS = 2000;

interface FreeBuffer {
  buffer: GPUBuffer;
  /** The submit that was being recorded at release. Until it is sent, recorded commands may still use the buffer. */
  releasedIn: number;
}

/** Rounds up to one of 16 sizes per doubling, which wastes at most 6%. */
function sizeClass(bytes: number): number {
  const step = Math.max(256, 2 ** (Math.floor(Math.log2(bytes)) - 4));
  return Math.ceil(bytes / step) * step;
}

/** A best-fit pool of GPU buffers of one usage. */
export class BufferPool {
  allocatedBytes = 0;
  usedBytes = 0;
  /** Sorted by size, and within a size by age. */
  private free: FreeBuffer[] = [];

  constructor(
    private readonly create: (size: number) => GPUBuffer,
    private readonly largest: number,
  ) {}

  acquire(bytes: number, submit: number): FreeBuffer {
    const size = Math.min(sizeClass(Math.max(bytes, 1)), Math.max(bytes, this.largest));
    const index = this.firstOfAtLeast(size);
    const fits = index < this.free.length && this.free[index].buffer.size <= size * MOST_OVERSIZE;
    const entry = fits ? this.free.splice(index, 1)[0] : this.allocate(size, submit);
    this.usedBytes += entry.buffer.size;
    return entry;
  }

  release(buffer: GPUBuffer, submit: number): void {
    this.usedBytes -= buffer.size;
    this.free.splice(this.firstOfAtLeast(buffer.size + 1), 0, { buffer, releasedIn: submit });
  }

  /** Destroys the free buffers released before the given submit. */
  trim(before: number): void {
    this.free = this.free.filter(({ buffer, releasedIn }) => {
      if (releasedIn >= before) return true;
      this.allocatedBytes -= buffer.size;
      buffer.destroy();
      return false;
    });
  }

  private allocate(size: number, submit: number): FreeBuffer {
    this.trim(submit - IDLE_SUBMITS);
    this.allocatedBytes += size;
    return { buffer: this.create(size), releasedIn: -1 };
  }

  private firstOfAtLeast(size: number): number {
    let [low, high] = [0, this.free.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.free[middle].buffer.size < size) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
