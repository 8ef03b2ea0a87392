// The format: a 64-bit header length, a JSON header that places each tensor, then the tensors' bytes.
import { z } from 'zod';
import { sizeOf, type HostTensor, type StateDict } from '../common/host-tensor';
import type { Bytes } from './bytes';
import { ELEMENT_TYPES, isElementType } from './element-types';
import { damaged, truncated, unsupported, type WeightsFile } from './weights-file';

const LENGTH_BYTES = 8;
const METADATA_KEY = '__metadata__';

const count = z.int().nonnegative();
const entrySchema = z.object({ dtype: z.string(), shape: z.array(count), data_offsets: z.tuple([count, count]) });
const metadataSchema = z.record(z.string(), z.string()).nullish();

async function readHeader(file: Bytes, name: string): Promise<{ header: Map<string, unknown>; body: Bytes }> {
  const length = Number(new DataView(await file.slice(0, LENGTH_BYTES).arrayBuffer()).getBigUint64(0, true));
  const end = LENGTH_BYTES + length;
  if (end > file.size) throw truncated(name, `its header needs ${end} bytes, and the file has ${file.size}`);
  try {
    const header: object = JSON.parse(await file.slice(LENGTH_BYTES, end).text());
    return { header: new Map(Object.entries(header)), body: file.slice(end) };
  } catch (error) {
    throw damaged(name, 'its safetensors header is not valid JSON', error);
  }
}

async function readTensor(key: string, value: unknown, body: Bytes, name: string): Promise<HostTensor> {
  const entry = entrySchema.safeParse(value).data;
  if (!entry) throw damaged(name, `the header gives no valid dtype, shape and data_offsets for "${key}"`);
  const { dtype, shape } = entry;
  const [start, end] = entry.data_offsets;
  if (!isElementType(dtype)) {
    throw unsupported(name, `"${key}" has type ${dtype}, and Tabtrain reads ${Object.keys(ELEMENT_TYPES).join(', ')}`);
  }
  const expected = sizeOf(shape) * ELEMENT_TYPES[dtype].bytes;
  if (end - start !== expected) {
    throw damaged(name, `"${key}" of shape [${shape.join(', ')}] needs ${expected} bytes, and has ${end - start}`);
  }
  if (end > body.size) throw truncated(name, `"${key}" ends ${end - body.size} bytes past the end of the file`);
  return { shape, data: ELEMENT_TYPES[dtype].widen(await body.slice(start, end).arrayBuffer()) };
}

/** Reads a file already known to be safetensors. Use `readWeights` for a file of unknown kind. */
export async function readSafetensors(file: Bytes, name: string): Promise<WeightsFile> {
  const { header, body } = await readHeader(file, name);
  const metadata = metadataSchema.safeParse(header.get(METADATA_KEY));
  if (!metadata.success) throw damaged(name, 'its metadata holds something other than text');
  header.delete(METADATA_KEY);
  const entries = [...header].map(async ([key, value]) => [key, await readTensor(key, value, body, name)] as const);
  return { tensors: new Map(await Promise.all(entries)), metadata: metadata.data ?? {} };
}

/** A safetensors file of float32 tensors in pieces: its header, then a view of each tensor's own bytes. */
export function safetensorsParts(tensors: StateDict, metadata: Record<string, string> = {}): Uint8Array<ArrayBuffer>[] {
  // Hugging Face's loaders refuse a file whose metadata names no framework.
  const header: [string, unknown][] = [[METADATA_KEY, { format: 'pt', ...metadata }]];
  let offset = 0;
  for (const [key, { shape, data }] of tensors) {
    if (data.length !== sizeOf(shape)) {
      throw new Error(`Expected ${sizeOf(shape)} values for "${key}" of shape [${shape}], received ${data.length}.`);
    }
    header.push([key, { dtype: 'F32', shape, data_offsets: [offset, offset + data.byteLength] }]);
    offset += data.byteLength;
  }
  const json = new TextEncoder().encode(JSON.stringify(Object.fromEntries(header)));
  // Spaces align the tensors, for readers that map the file into memory.
  const start = new Uint8Array(LENGTH_BYTES + 8 * Math.ceil(json.length / 8)).fill(' '.charCodeAt(0));
  new DataView(start.buffer).setBigUint64(0, BigInt(start.length - LENGTH_BYTES), true);
  start.set(json, LENGTH_BYTES);
  const bytesOf = ({ data }: HostTensor): Uint8Array<ArrayBuffer> =>
    new Uint8Array(data.buffer as ArrayBuffer, data.byteOffset, data.byteLength);
  return [start, ...[...tensors.values()].map(bytesOf)];
}

/** Writes float32 tensors as a safetensors file. */
export function writeSafetensors(tensors: StateDict, metadata: Record<string, string> = {}): Blob {
  return new Blob(safetensorsParts(tensors, metadata), { type: 'application/octet-stream' });
}
