/** A file whose parts can be read without reading all of it. */
export interface RangedFile {
  size: number;
  readRange(start: number, end: number): Promise<Uint8Array>;
}

export type ByteSource = Blob | Uint8Array | RangedFile;

/** Most headers lie within one read of this length. */
const WINDOW = 16_384;

/** Reads small pieces of a file through a window, so that a header costs few reads wherever it lies. */
export class ByteReader {
  readonly size: number;
  private start = 0;
  private window: Uint8Array = new Uint8Array(0);

  constructor(private readonly source: ByteSource) {
    if (source instanceof Uint8Array) this.window = source;
    this.size = source instanceof Uint8Array ? source.length : source.size;
  }

  /** Up to `length` bytes; fewer at the end of the file. */
  async bytes(offset: number, length: number): Promise<Uint8Array> {
    const end = Math.min(this.size, offset + length);
    if (offset >= end) return new Uint8Array(0);
    if (offset < this.start || end > this.start + this.window.length) {
      this.window = await this.read(offset, Math.min(this.size, Math.max(end, offset + WINDOW)));
      this.start = offset;
    }
    return this.window.subarray(offset - this.start, end - this.start);
  }

  /** As `bytes`. Reading past the view's end throws a `RangeError`, which means that the file is cut short. */
  async view(offset: number, length: number): Promise<DataView> {
    const bytes = await this.bytes(offset, length);
    return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  private async read(start: number, end: number): Promise<Uint8Array> {
    const { source } = this;
    if (source instanceof Uint8Array) return source.subarray(start, end);
    return 'readRange' in source
      ? source.readRange(start, end)
      : new Uint8Array(await source.slice(start, end).arrayBuffer());
  }
}

export function textAt(view: DataView, offset: number, length = 4): string {
  return String.fromCharCode(...Array.from({ length }, (_, index) => view.getUint8(offset + index)));
}
