// The two layouts that `torch.save` writes: a zip archive since PyTorch 1.6, and a run of pickles before it.
import { zipReaderOf } from '../../common/zip-reader';
import type { Bytes } from '../bytes';
import { ELEMENT_TYPES } from '../element-types';
import { damaged, truncated, unsupported } from '../weights-file';
import { Unpickler } from './pickle';
import { elementTypeOf, storageOf } from './storage';

export interface Container {
  /** The object that was saved. */
  root: unknown;
  readStorage(key: string): Promise<ArrayBuffer | undefined>;
}

const LEGACY_MAGIC = Number(0x1950a86a20f9469cfc6cn);
const BIG_ENDIAN = 'it was saved on a big-endian machine';

export async function openZip(file: Bytes, name: string): Promise<Container> {
  const readRange = async (start: number, end: number): Promise<Uint8Array> =>
    new Uint8Array(await file.slice(start, end).arrayBuffer());
  const entries = await (await zipReaderOf({ size: file.size, readRange })).getEntries().catch(() => {
    throw truncated(name, 'it starts as a zip archive, and the index at its end is missing');
  });
  const files = new Map(entries.filter((entry) => !entry.directory).map((entry) => [entry.filename, entry]));
  const folder = [...files.keys()].find((path) => /^([^/]*\/)?data\.pkl$/.test(path))?.slice(0, -'data.pkl'.length);
  if (folder === undefined) {
    throw unsupported(
      name,
      'it is a zip archive, but not one that torch.save wrote. Unpack it and use the file inside',
    );
  }
  const read = async (path: string): Promise<ArrayBuffer | undefined> => {
    const entry = files.get(folder + path);
    // PyTorch can be told to skip checksums, and then writes zero.
    return entry?.arrayBuffer({ checkSignature: Boolean(entry.signature) });
  };
  if (new TextDecoder().decode(await read('byteorder')) === 'big') throw unsupported(name, BIG_ENDIAN);
  const pickle = new Uint8Array((await read('data.pkl')) ?? []);
  return { root: new Unpickler(pickle).load(), readStorage: (key) => read(`data/${key}`) };
}

export async function openLegacy(file: Bytes, name: string): Promise<Container> {
  const buffer = await file.arrayBuffer();
  const pickles = new Unpickler(new Uint8Array(buffer));
  if (pickles.load() !== LEGACY_MAGIC) throw unsupported(name, 'it is a Python pickle that torch.save did not write');
  const [, system, root, keys] = Array.from({ length: 4 }, () => pickles.load());
  if (system instanceof Map && system.get('little_endian') === false) throw unsupported(name, BIG_ENDIAN);
  if (!Array.isArray(keys)) throw damaged(name, 'its list of storages is missing');

  const storages = pickles.persistentIds.flatMap((id) => storageOf(id)?.storage ?? []);
  const storageByKey = new Map(storages.map((storage) => [storage.key, storage]));
  const ranges = new Map<string, [number, number]>();
  let end = pickles.position;
  for (const key of keys) {
    const storage = storageByKey.get(key);
    if (!storage) throw damaged(name, `it lists a storage, ${key}, that no tensor uses`);
    // Each storage is preceded by its length, as eight bytes.
    const start = end + 8;
    end = start + storage.length * ELEMENT_TYPES[elementTypeOf(storage, name)].bytes;
    ranges.set(key, [start, end]);
  }
  if (end > file.size) throw truncated(name, `its tensors need ${end} bytes, and the file has ${file.size}`);
  const readStorage = async (key: string): Promise<ArrayBuffer | undefined> => {
    const range = ranges.get(key);
    return range && buffer.slice(...range);
  };
  return { root, readStorage };
}
