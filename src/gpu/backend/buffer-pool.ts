/** A free buffer may be this many times larger than asked for, so short batches reuse the full batches' memory. */
const MOST_OVERSIZE = 2;
/** Buffers that sat idle through this many submits are destroyed when new memory is needed. */
const IDLE_SUBMITS = 2000;

interface PooledBuffer {
  buffer: GPUBuffer;
  size: number;
  /** Counts up as buffers are created. */
  serial: number;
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
  /** By size and then by serial, so that equal steps get the same buffers and can share their bind groups. */
  private free: PooledBuffer[] = [];
  private readonly entries = new WeakMap<GPUBuffer, PooledBuffer>();
  private created = 0;

  constructor(
    private readonly create: (size: number) => GPUBuffer,
    private readonly largest: number,
  ) {}

  /** An upload into a buffer that unsent commands use costs a submit. `unused` says how hard to avoid such a one. */
  acquire(bytes: number, submit: number, unused?: 'preferred' | 'required'): PooledBuffer {
    const { free } = this;
    const size = Math.min(sizeClass(Math.max(bytes, 1)), Math.max(bytes, this.largest));
    let index = this.placeOf(size, 0);
    while (unused && free[index]?.releasedIn === submit && free[index + 1]?.size === free[index].size) index++;
    const isBarred = unused === 'required' && free[index]?.releasedIn === submit;
    const fits = index < free.length && free[index].size <= size * MOST_OVERSIZE && !isBarred;
    const entry = fits ? free.splice(index, 1)[0] : this.allocate(size, submit);
    this.usedBytes += entry.size;
    return entry;
  }

  release(buffer: GPUBuffer, submit: number): void {
    const entry = this.entries.get(buffer)!;
    entry.releasedIn = submit;
    this.usedBytes -= entry.size;
    this.free.splice(this.placeOf(entry.size, entry.serial), 0, entry);
  }

  /** Destroys the free buffers released before the given submit. */
  trim(before: number): void {
    this.free = this.free.filter(({ buffer, size, releasedIn }) => {
      if (releasedIn >= before) return true;
      this.allocatedBytes -= size;
      buffer.destroy();
      return false;
    });
  }

  private allocate(size: number, submit: number): PooledBuffer {
    this.trim(submit - IDLE_SUBMITS);
    this.allocatedBytes += size;
    const entry = { buffer: this.create(size), size, serial: this.created++, releasedIn: -1 };
    this.entries.set(entry.buffer, entry);
    return entry;
  }

  /** The index of the first free buffer that does not sort before these. */
  private placeOf(size: number, serial: number): number {
    let low = 0;
    for (let high = this.free.length; low < high;) {
      const middle = (low + high) >> 1;
      const other = this.free[middle];
      if (other.size < size || (other.size === size && other.serial < serial)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
