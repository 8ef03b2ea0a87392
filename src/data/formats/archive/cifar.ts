import { messageOf } from '../../../common/errors';
import { PythonObject, Unpickler } from '../../../weights/pytorch/pickle';
import { checkLimit } from '../../limits';
import { extensionOf, folderOf, nameOf } from '../../sources/paths';
import { readBytes, type SourceFile } from '../../sources/source-file';
import { linesOf, readText, textOf } from '../../sources/text';
import { attempt, badAnnotations, type AnnotationSet, type Failure, type ReadContext } from '../reader';
import { innerPath, rawEntry } from './raw-pixels';

const SIDE = 32;
const IMAGE_BYTES = 3 * SIDE * SIDE;

const VARIANTS = {
  CIFAR10: { batch: /^(data_batch_\d|test_batch)(\.bin)?$/, names: /^batches\.meta(\.txt)?$/, labelBytes: 1 },
  CIFAR100: { batch: /^(train|test)(\.bin)?$/, names: /^(meta|fine_label_names\.txt)$/, labelBytes: 2 },
};

interface Batch {
  labels: number[];
  planesOf(index: number): Uint8Array;
}

/** The batches of CIFAR-10 and CIFAR-100, in their Python and their binary version. */
export async function readCifarFiles({ index, options }: ReadContext): Promise<(AnnotationSet | Failure)[]> {
  for (const [name, variant] of Object.entries(VARIANTS)) {
    const namesFile = index.others.find(({ path }) => variant.names.test(nameOf(path)));
    if ((options.datasetName ?? name) !== name || (!namesFile && name === 'CIFAR100')) continue;
    const batches = index.others.filter(
      ({ path }) => variant.batch.test(nameOf(path)) && folderOf(path) === folderOf(namesFile?.path ?? path),
    );
    const sets = batches.map((file) => {
      const split = nameOf(file.path).startsWith('test') ? 'test' : 'train';
      return attempt({ path: file.path, split }, async (): Promise<AnnotationSet> => {
        checkLimit('inMemoryBytes', file.size, `The size of ${file.path}`);
        const names = namesFile ? await readNames(namesFile) : [];
        const batch =
          extensionOf(file.path) === 'bin' ? await readBinary(file, variant.labelBytes) : await readPickled(file);
        const entries = batch.labels.map((label, at) => {
          const image = { planes: batch.planesOf(at), width: SIDE, height: SIDE };
          return rawEntry(innerPath(file.path, at), image, names[label] ?? String(label), split);
        });
        const classes = namesFile && names.map((className) => ({ name: className }));
        return { path: file.path, split, task: 'classification', classes, entries, problems: [] };
      });
    });
    if (sets.length > 0) return Promise.all(sets);
  }
  return [];
}

/** Each record is its labels, the fine one last, and then its pixels. */
async function readBinary(file: SourceFile, labelBytes: number): Promise<Batch> {
  const bytes = await readBytes(file);
  const record = labelBytes + IMAGE_BYTES;
  if (bytes.length % record !== 0)
    throw badAnnotations(file.path, `expected records of ${record} bytes, and the last is cut short`);
  return {
    labels: Array.from({ length: bytes.length / record }, (_, at) => bytes[at * record + labelBytes - 1]),
    planesOf: (at) => bytes.subarray(at * record + labelBytes, (at + 1) * record),
  };
}

async function readPickled(file: SourceFile): Promise<Batch> {
  const batch = await readDictionary(file);
  const labels = batch.get('fine_labels') ?? batch.get('labels');
  const array = batch.get('data');
  // A NumPy array is pickled with its bytes as the last part of its state.
  const pixels = array instanceof PythonObject && Array.isArray(array.state) ? array.state.at(-1) : undefined;
  if (!Array.isArray(labels) || !(pixels instanceof Uint8Array) || pixels.length !== labels.length * IMAGE_BYTES) {
    throw badAnnotations(file.path, 'expected a CIFAR batch with "data" and as many labels');
  }
  return { labels, planesOf: (at) => pixels.subarray(at * IMAGE_BYTES, (at + 1) * IMAGE_BYTES) };
}

async function readNames(file: SourceFile): Promise<string[]> {
  if (extensionOf(file.path) === 'txt') return linesOf(await readText(file));
  const meta = await readDictionary(file);
  const names = meta.get('fine_label_names') ?? meta.get('label_names');
  return Array.isArray(names) ? names.map(textOf) : [];
}

async function readDictionary(file: SourceFile): Promise<Map<string, unknown>> {
  const bytes = await readBytes(file);
  try {
    const root = new Unpickler(bytes, { byteStrings: true }).load();
    return new Map(Array.from(root as Map<unknown, unknown>, ([key, value]) => [textOf(key), value]));
  } catch (error) {
    throw badAnnotations(file.path, `expected a pickled dictionary (${messageOf(error) || 'it is cut short'})`);
  }
}
