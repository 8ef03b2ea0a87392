/** One file of a dataset, wherever it lies. Nothing is read until asked for. */
export interface SourceFile {
  /** Unique in its source, with forward slashes. */
  readonly path: string;
  readonly size: number;
  /** The whole file. */
  read(): Promise<Blob>;
  /** The whole file, where bytes cost less than a blob. */
  bytes?(): Promise<Uint8Array<ArrayBuffer>>;
  /** The bytes in [start, end). Absent where a part costs as much as the whole. */
  readRange?(start: number, end: number): Promise<Uint8Array>;
  /** The file piece by piece. Absent where `read()` holds nothing in memory anyway. */
  stream?(): Promise<ReadableStream<Uint8Array>>;
}

export type SeekableFile = SourceFile & Required<Pick<SourceFile, 'readRange'>>;

export function blobFile(path: string, blob: Blob): SeekableFile {
  return {
    path,
    size: blob.size,
    read: async () => blob,
    readRange: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
  };
}

export async function readBytes(file: SourceFile): Promise<Uint8Array<ArrayBuffer>> {
  return file.bytes ? file.bytes() : new Uint8Array(await (await file.read()).arrayBuffer());
}

export async function openStream(file: SourceFile): Promise<ReadableStream<Uint8Array>> {
  return file.stream ? file.stream() : (await file.read()).stream();
}

/** Up to `length` bytes from the start, without unpacking all of a large entry of an archive. */
export async function readStart(file: SourceFile, length: number): Promise<Uint8Array> {
  if (file.readRange) return file.readRange(0, length);
  for await (const chunk of chunksOf(await openStream(file))) return chunk.subarray(0, length);
  return new Uint8Array();
}

/** The same file, readable in parts: one that is not is read whole first. */
export async function seekable(file: SourceFile): Promise<SeekableFile> {
  return file.readRange ? (file as SeekableFile) : blobFile(file.path, await file.read());
}

/** The file's stream, decompressed if it starts as gzip does. Browsers unpack some downloads but keep their name. */
export async function openUnpackedStream(file: SourceFile): Promise<ReadableStream<Uint8Array>> {
  const source = await seekable(file);
  const [first, second] = await source.readRange(0, 2);
  const stream = (await openStream(source)) as ReadableStream<Uint8Array<ArrayBuffer>>;
  return first === 0x1f && second === 0x8b ? stream.pipeThrough(new DecompressionStream('gzip')) : stream;
}

/** A stream's chunks, as Safari cannot iterate one. Leaving the loop cancels the stream. */
export async function* chunksOf<T>(stream: ReadableStream<T>): AsyncGenerator<T> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}
