/** One file of a dataset, wherever it lies. Nothing is read until asked for. */
export interface SourceFile {
  /** Unique in its source, with forward slashes. */
  readonly path: string;
  readonly size: number;
  /** The whole file. */
  read(): Promise<Blob>;
  /** The bytes in [start, end). Absent where a part costs as much as the whole. */
  readRange?(start: number, end: number): Promise<Uint8Array>;
  /** The file piece by piece. Absent where `read()` holds nothing in memory anyway. */
  stream?(): Promise<ReadableStream<Uint8Array>>;
}

export function blobFile(path: string, blob: Blob): SourceFile {
  return {
    path,
    size: blob.size,
    read: async () => blob,
    readRange: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
  };
}

export async function readBytes(file: SourceFile): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await (await file.read()).arrayBuffer());
}

export async function openStream(file: SourceFile): Promise<ReadableStream<Uint8Array>> {
  return file.stream ? file.stream() : (await file.read()).stream();
}
