/** What the readers need of a Blob. */
export interface Bytes {
  readonly size: number;
  slice(start: number, end?: number): Bytes;
  /** A copy. */
  arrayBuffer(): Promise<ArrayBuffer>;
  text(): Promise<string>;
}

/** Reads bytes where they are. A real Blob would copy them into the browser's blob storage, which is limited. */
export function bytesOf(bytes: Uint8Array): Bytes {
  return {
    size: bytes.length,
    slice: (start, end) => bytesOf(bytes.subarray(start, end)),
    arrayBuffer: async () => new Uint8Array(bytes).buffer,
    text: async () => new TextDecoder().decode(bytes),
  };
}
