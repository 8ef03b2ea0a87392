import { expect, it } from 'vitest';
import { applyEdits } from './apply-edits';
import { restoreEdits } from './edits-schema';
import stored from '../fixtures/datasets/edits-v1.json';
import { openDataset } from '../open-dataset';
import { withClasses } from './remap-classes';
import { contentsOf, open, image, images, problemsOf, read } from '../testing/sources';

const petsIn = (folder) =>
  images(['cat/1', 'cat/2', 'dog/1', 'dog/2', 'junk/1', 'kitten/1'].map((name) => `${folder}/${name}.jpg`));
const edited = (dataset, ...edits) => applyEdits(dataset, { version: 1, edits });

it('applies stored edits of version 1, and leaves the dataset as it was', async () => {
  const dataset = await open(petsIn('pets'));
  const before = contentsOf(dataset);
  const result = await applyEdits(dataset, restoreEdits(stored));
  expect(result.classes).toEqual(['feline', 'dog', 'wolf']);
  expect(contentsOf(result)).toEqual({
    'train pets/cat/1.jpg': 'feline',
    'train pets/dog/1.jpg': 'dog',
    'train pets/dog/2.jpg': 'wolf',
    'train pets/kitten/1.jpg': 'feline',
    'train added/1.png': 'dog',
  });
  expect(contentsOf(dataset)).toEqual(before);
});

it('finds the images under another top folder, but never a namesake in another class', async () => {
  expect(Object.values(await read(petsIn('copy'), { edits: stored }))).toEqual([
    'feline',
    'dog',
    'wolf',
    'feline',
    'dog',
  ]);
  const dataset = await edited(await open(images('cat/1.jpg', 'dog/2.jpg')), {
    kind: 'exclude-image',
    file: 'cat/2.jpg',
  });
  expect([dataset.splits.train.length, problemsOf(dataset)]).toEqual([2, ['unused-edit cat/2.jpg']]);
});

it('brings the health report up to date', async () => {
  const dataset = await open({ 'a/1.jpg': image(1), 'b/1.jpg': image(1), 'b/2.jpg': image(2) });
  expect(problemsOf(dataset)).toEqual(['duplicate-across-classes a/1.jpg']);
  expect(problemsOf(await edited(dataset, { kind: 'exclude-image', file: 'b/1.jpg' }))).toEqual([]);
});

it("merges and excludes the classes of boxes, and keeps COCO's ids", async () => {
  const json = {
    images: [{ id: 4, file_name: 'a.jpg' }],
    categories: ['a', 'b', 'c'].map((name, at) => ({ id: 10 + at, name })),
    annotations: [10, 11, 12].map((id) => ({ image_id: 4, category_id: id, bbox: [id, 0, 5, 5] })),
  };
  const dataset = await open({ ...images('a.jpg'), 'a.json': json });
  const result = await edited(
    dataset,
    { kind: 'exclude-class', name: 'a' },
    { kind: 'rename-class', from: 'b', to: 'c' },
  );
  expect(contentsOf(result)).toEqual({ 'train a.jpg': 'c 11,0,5,5; c 12,0,5,5' });
  expect(withClasses(dataset, ['c', 'x', 'a', 'b']).splits.train[0].coco).toEqual({
    imageId: 4,
    categoryIds: [12, undefined, 10, 11],
  });
  expect(() => withClasses(dataset, ['a', 'b'])).toThrow('also has c');
  await expect(edited(dataset, { kind: 'relabel-image', file: 'a.jpg', labels: ['a'] })).rejects.toThrow(
    'boxes, not labels',
  );
});

it('builds a dataset from added images alone', async () => {
  const dataset = await openDataset(undefined, { edits: { version: 1, edits: stored.edits.slice(-1) as any } });
  expect(contentsOf(dataset)).toEqual({ 'train added/1.png': 'dog' });
});

it('refuses edits of a newer version or another shape', () => {
  expect(() => restoreEdits({ version: 3, edits: [] }, 'e.json')).toThrow(
    /^e\.json has format version 3.*Update Tabtrain/,
  );
  expect(() => restoreEdits({ version: 1, edits: [{ kind: 'rename-class' }] })).toThrow('edits.0.from');
});
