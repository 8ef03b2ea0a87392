import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { paint } from '../../data/images/testing/images';
import { sampleOf } from '../../data/loading/testing/datasets';
import { openDataset } from '../../index';
import { DATASET_FORMATS, exportDataset, labelsCsv } from './index';

const ODD_NAMES = [
  '-5°C',
  'a|b',
  'a/b',
  '=1+1',
  'no',
  'train',
  '1.0',
  'NaN',
  'Cat',
  'cat',
  '["q"]',
  'red, "hot"',
  "'",
  '青',
  '.',
  'a\\b',
  'a b',
];

function datasetOf(task, classes, multiLabel = false) {
  const sample = (split, index) => {
    const label = index % classes.length;
    const labels = multiLabel ? [[label], [], [...classes.keys()]][Math.floor(index / classes.length)] : [label];
    const boxes =
      index === classes.length
        ? []
        : [{ x: 2.5, y: 3, width: 10, height: 4 + (index % 5), label, crowd: false, area: 40 }];
    const pixels = paint(20 + index, split === 'val' ? 16 : 18, (x, y) => [10 * x, 10 * y, index]);
    // Namesakes in different folders.
    return sampleOf(`${split}-${index}/=photo.tif`, pixels, task === 'detection' ? { labels: [], boxes } : { labels });
  };
  const split = (name, rounds) => Array.from({ length: rounds * classes.length }, (_, index) => sample(name, index));
  return {
    task,
    multiLabel,
    format: 'folders',
    classes,
    splits: { train: split('train', 3), val: split('val', 1), test: [] },
    problems: [],
  };
}

/** An image is known by its size. */
const contentsOf = ({ classes, splits }) =>
  Object.entries(splits)
    .flatMap(([split, samples]) =>
      samples.map(({ width, height, labels, boxes }) =>
        JSON.stringify([
          [split, width, height],
          labels.map((label) => classes[label]).sort(),
          boxes.map((box) => [
            classes[box.label],
            ...[box.x, box.y, box.width, box.height].map((value) => value.toFixed(3)),
          ]),
        ]),
      ),
    )
    .sort();

describe.each([
  ['classification', false],
  ['classification', true],
  ['detection', false],
])('%s, multi-label: %s', (task, multiLabel) => {
  const readsBack = async (classes, filesOf) => {
    const dataset = datasetOf(task, classes, multiLabel);
    expect(contentsOf(await openDataset(await filesOf(dataset)))).toEqual(contentsOf(dataset));
  };

  test.each(DATASET_FORMATS[task]({ multiLabel }))(
    '%s reads back the same, whatever the classes are called',
    async (format) => {
      const exported = async (dataset) =>
        (await exportDataset(dataset, { format })).map(({ path, data }) => ({ path, file: data }));
      await readsBack(ODD_NAMES, exported);
      await readsBack(['cat', 'golden retriever'], exported);
      const names = fc.uniqueArray(
        fc.oneof(
          fc.constantFrom(...ODD_NAMES),
          fc.string().map((name) => name.trim() || 'blank'),
        ),
        {
          minLength: 2,
          maxLength: 3,
        },
      );
      await fc.assert(
        fc.asyncProperty(names, (classes) => readsBack(classes, exported)),
        { numRuns: 15 },
      );
    },
  );

  test('the labels alone read back beside the original images', () =>
    readsBack(ODD_NAMES, async (dataset) => [
      { path: 'labels.csv', file: new Blob([labelsCsv(dataset)]) },
      ...(await Promise.all(
        Object.values(dataset.splits)
          .flat()
          .map(async ({ file }) => ({ path: file.path, file: await file.read() })),
      )),
    ]));
});

test('a format that cannot hold the dataset is refused', async () => {
  await expect(exportDataset(datasetOf('detection', ['a', 'b']), { format: 'folders' })).rejects.toThrow(
    /coco or yolo or csv/,
  );
});
