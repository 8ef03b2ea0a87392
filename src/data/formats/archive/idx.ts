import { TabtrainError } from '../../../common/errors';
import { sizeOf } from '../../../common/host-tensor';
import { groupBy } from '../../collections';
import { checkLimit } from '../../limits';
import { chunksOf, openUnpackedStream, type SourceFile } from '../../sources/source-file';
import { attempt, badAnnotations, type AnnotationSet, type Failure, type ReadContext } from '../reader';
import { innerPath, rawEntry } from './raw-pixels';

const IDX_NAME = /(?:^|\/)(train|t10k|test)[-_](images|labels)[-.]idx[13][-.]ubyte(\.gz)?$/i;
const UNSIGNED_BYTES = 0x08;
const DIGITS = [...'0123456789'];
const CLOTHES = [
  'T-shirt/top',
  'Trouser',
  'Pullover',
  'Dress',
  'Coat',
  'Sandal',
  'Shirt',
  'Sneaker',
  'Bag',
  'Ankle boot',
];
/** The two datasets share their file names. These are the first labels of Fashion-MNIST's two splits. */
const FASHION_OPENINGS = ['9,0,0,3,0,2,7,2', '9,2,1,1,6,1,4,6'];

/** The IDX files of MNIST and Fashion-MNIST, compressed or not. */
export async function readIdxFiles({ index, options }: ReadContext): Promise<(AnnotationSet | Failure)[]> {
  const { datasetName } = options;
  if (datasetName?.startsWith('CIFAR')) return [];
  // torchvision keeps both datasets in one folder, each under its name.
  const isOther = (path: string): boolean =>
    datasetName === 'MNIST' ? /fashion/i.test(path) : datasetName === 'FashionMNIST' && /(^|\/)MNIST\//.test(path);
  const files = index.others.filter(({ path }) => IDX_NAME.test(path) && !isOther(path));
  const bySplit = groupBy(files, ({ path }) => (/^train$/i.test(IDX_NAME.exec(path)![1]) ? 'train' : 'test'));
  return Promise.all(
    [...bySplit].map(([split, pair]) =>
      attempt({ path: pair[0].path, split }, async (): Promise<AnnotationSet> => {
        const [imageFile, labelFile] = ['images', 'labels'].map((kind) =>
          pair.find(({ path }) => IDX_NAME.exec(path)![2].toLowerCase() === kind),
        );
        if (!imageFile || !labelFile) {
          const [code, lacking] = imageFile ? ['no-labels', 'labels'] : ['no-images', 'images'];
          throw new TabtrainError(code, `${pair[0].path} is half of a pair. Add its ${lacking} file.`);
        }
        const [images, labels] = [await readIdx(imageFile, 3), await readIdx(labelFile, 1)];
        const [count, height, width] = images.shape;
        if (labels.shape[0] !== count)
          throw badAnnotations(labelFile.path, `it has ${labels.shape[0]} labels for ${count} images`);
        const isFashion = datasetName
          ? datasetName === 'FashionMNIST'
          : FASHION_OPENINGS.includes(labels.data.subarray(0, 8).join());
        const names = isFashion ? CLOTHES : DIGITS;
        const entries = Array.from(labels.data, (label, at) => {
          const planes = images.data.subarray(at * width * height, (at + 1) * width * height);
          return rawEntry(
            innerPath(imageFile.path, at),
            { planes, width, height },
            names[label] ?? String(label),
            split,
          );
        });
        return {
          path: imageFile.path,
          split,
          task: 'classification',
          classes: names.map((name) => ({ name })),
          entries,
          problems: [],
        };
      }),
    ),
  );
}

async function readIdx(file: SourceFile, rank: number): Promise<{ shape: number[]; data: Uint8Array }> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  try {
    for await (const chunk of chunksOf(await openUnpackedStream(file))) {
      checkLimit('inMemoryBytes', (size += chunk.length), `The unpacked size of ${file.path}`);
      chunks.push(chunk as Uint8Array<ArrayBuffer>);
    }
  } catch (error) {
    throw error instanceof TabtrainError ? error : badAnnotations(file.path, 'it is not a whole gzip file');
  }
  const view = new DataView(await new Blob(chunks).arrayBuffer());
  const start = 4 + 4 * rank;
  if (size < start || view.getUint32(0) !== (UNSIGNED_BYTES << 8) + rank) {
    throw badAnnotations(file.path, `expected an IDX file of bytes in ${rank} dimensions`);
  }
  const shape = Array.from({ length: rank }, (_, axis) => view.getUint32(4 + 4 * axis));
  const length = sizeOf(shape);
  if (size < start + length) throw badAnnotations(file.path, `expected ${start + length} bytes, and it has ${size}`);
  return { shape, data: new Uint8Array(view.buffer, start, length) };
}
