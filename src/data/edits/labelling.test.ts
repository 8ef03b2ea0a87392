import { expect, test } from 'vitest';
import { applyEdits, fingerprintOf, openDataset, withUnlabelled } from '../../index';
import { paint } from '../images/testing/images';
import { sampleOf } from '../loading/testing/datasets';

const filesNamed = (...paths) =>
  Promise.all(
    paths.map(async (path, index) => ({
      path,
      file: await sampleOf(
        path,
        paint(20, 10, (x) => [x, 40 * index, path.length]),
      ).file.read(),
    })),
  );
const edited = (dataset, ...edits) => applyEdits(dataset, { version: 2, edits });
const pathsOf = (samples) => samples.map(({ file }) => file.path);
const relabel = (file, ...labels) => ({ kind: 'relabel-image', file, labels });

test('images wait outside every split until an edit labels them', async () => {
  const opened = await openDataset(await filesNamed('x/a.tif', 'y/b.tif', 'y/c.tif'), { unlabelled: 'all' });
  expect([opened.classes, pathsOf(opened.splits.train)]).toEqual([[], []]);
  const dataset = await edited(
    opened,
    { kind: 'add-class', name: 'empty' },
    relabel('x/a.tif', 'cat'),
    relabel('y/b.tif', 'dog'),
    { kind: 'unlabel-image', file: 'y/b.tif' },
    { kind: 'exclude-image', file: 'y/c.tif' },
  );
  expect(dataset.classes).toEqual(['empty', 'cat', 'dog']);
  expect(dataset.splits.train).toMatchObject([{ file: { path: 'x/a.tif' }, labels: [1] }]);
  expect(dataset.unlabelled).toMatchObject([{ file: { path: 'y/b.tif' }, labels: [] }]);
  // So a run resumes after more photos were added.
  expect(fingerprintOf(await withUnlabelled(dataset, await filesNamed('new.tif')))).toBe(fingerprintOf(dataset));
});

test('boxes are set by class name, clipped to their image, and follow a renamed class', async () => {
  const opened = await openDataset(await filesNamed('a.tif', 'b.tif', 'c.tif'), {
    unlabelled: 'all',
    task: 'detection',
  });
  const boxes = [
    { x: 15, y: 2, width: 10, height: 4, label: 'cat' },
    { x: 30, y: 0, width: 5, height: 5, label: 'cat' },
  ];
  const dataset = await edited(
    opened,
    { kind: 'set-boxes', file: 'a.tif', boxes },
    { kind: 'set-boxes', file: 'b.tif', boxes: [] },
    { kind: 'rename-class', from: 'cat', to: 'lion' },
  );
  expect(dataset.classes).toEqual(['lion']);
  expect(dataset.splits.train.map((sample) => sample.boxes)).toEqual([
    [{ x: 15, y: 2, width: 5, height: 4, label: 0, crowd: false, area: 20 }],
    [],
  ]);
  expect(pathsOf(dataset.unlabelled)).toEqual(['c.tif']);
});

test('boxes are refused for a dataset of classes', async () => {
  const opened = await openDataset(await filesNamed('a.tif'), { unlabelled: 'all' });
  await expect(edited(opened, { kind: 'set-boxes', file: 'a.tif', boxes: [] })).rejects.toThrow(/a\.tif/);
});

test('an image that a version-1 edit holds counts once beside its copy among the files', async () => {
  const [copy] = await filesNamed('added/a.tif');
  const data = Buffer.from(await copy.file.arrayBuffer()).toString('base64');
  const opened = await openDataset([copy], { unlabelled: 'all' });
  const edits = [
    { kind: 'add-image', file: copy.path, labels: ['cat'], split: 'train', data },
    relabel(copy.path, 'dog'),
  ];
  const dataset = await applyEdits(opened, { version: 1, edits });
  expect([pathsOf(dataset.splits.train), dataset.unlabelled ?? []]).toEqual([[copy.path], []]);
});
