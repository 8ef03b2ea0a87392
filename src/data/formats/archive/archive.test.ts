import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { gzipSync } from 'fflate';
import { describe, expect, it, onTestFinished } from 'vitest';
import { configureHub } from '../../../weights';
import { openDataset } from '../../open-dataset';
import { folderSource } from '../../testing/disk';
import { contentsOf, failureOf, open } from '../../testing/sources';

const fixture = (name) => readFileSync(new URL(`../../fixtures/datasets/${name}`, import.meta.url));
const CIFAR_LABELS = ['airplane', 'automobile', 'bird', 'automobile'];
const DEBIAN_FASHION_MNIST = '/usr/share/datasets/fashion-mnist';

/** Reads a BMP by its specification: rows from the bottom, padded to four bytes, blue first. */
async function pixelOf({ file, width, height }, x, y) {
  const bytes = new Uint8Array(await (await file.read()).arrayBuffer());
  expect(bytes.length).toBe(file.size);
  const start = 54 + (height - 1 - y) * ((width * 3 + 3) & ~3) + 3 * x;
  return [...bytes.subarray(start, start + 3)].reverse();
}

const idx = (shape, values) =>
  Uint8Array.from([0, 0, 8, shape.length, ...shape.flatMap((side) => [0, 0, 0, side]), ...values]);

describe('original archives', () => {
  it("reads CIFAR-10's Python version", async () => {
    const dataset = await open(
      { 'cifar-10-python.tar.gz': fixture('cifar-10-python.tar.gz') },
      { datasetName: 'CIFAR10' },
    );
    expect(Object.values(contentsOf(dataset))).toEqual(CIFAR_LABELS);
    expect(await pixelOf(dataset.splits.test[0], 3, 30)).toEqual([24, 240, 200]);
  });

  it("reads CIFAR-100's binary version by its fine labels", async () => {
    const record = (fine) => [0, fine, ...[10, 20, 30 + fine].flatMap((value) => Array(1024).fill(value))];
    const files = {
      'c/train.bin': Uint8Array.from([...record(1), ...record(0)]),
      'c/fine_label_names.txt': 'apple\nbaby\n',
    };
    const dataset = await open(files);
    expect([Object.values(contentsOf(dataset)), await pixelOf(dataset.splits.train[0], 5, 5)]).toEqual([
      ['baby', 'apple'],
      [10, 20, 31],
    ]);
    expect((await failureOf({ ...files, 'c/train.bin': new Uint8Array(100) })).message).toContain('cut short');
  });

  it('reads IDX files, packed or not, and names a missing half', async () => {
    const images = { 'train-images-idx3-ubyte.gz': gzipSync(idx([2, 2, 3], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11])) };
    const files = { ...images, 'train-labels.idx1-ubyte': idx([2], [7, 1]) };
    const dataset = await open(files);
    expect([Object.values(contentsOf(dataset)), await pixelOf(dataset.splits.train[1], 2, 0)]).toEqual([
      ['7', '1'],
      [8, 8, 8],
    ]);
    expect(Object.values(contentsOf(await open(files, { datasetName: 'FashionMNIST' })))).toEqual([
      'Sneaker',
      'Trouser',
    ]);
    expect((await failureOf(images)).message).toContain('Add its labels file');
  });

  it.skipIf(!existsSync(DEBIAN_FASHION_MNIST))("recognises Debian's Fashion-MNIST", async () => {
    const { classes, splits } = await openDataset(folderSource(DEBIAN_FASHION_MNIST));
    expect([splits.train.length, splits.test.length, classes[splits.train[0].labels[0]]]).toEqual([
      60_000,
      10_000,
      'Ankle boot',
    ]);
  });
});

it('downloads a built-in dataset from the hub', async () => {
  const requests = [];
  const server = createServer(({ url }, response) =>
    response.end(fixture((requests.push(url), url.split('/').at(-1)))),
  );
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  configureHub({ endpoint: `http://127.0.0.1:${(server.address() as any).port}` });
  const dataset = await openDataset(undefined, { datasetName: 'CIFAR10', dataDir: './data' });
  expect(Object.values(contentsOf(dataset))).toEqual(CIFAR_LABELS);
  expect(dataset.splits.test).toMatchObject([{ width: 32, height: 32 }]);
  expect(requests[0]).toBe('/datasets/uoft-cs/cifar10/resolve/main/plain_text/train-00000-of-00001.parquet');
});
