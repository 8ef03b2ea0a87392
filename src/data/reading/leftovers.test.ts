import { expect, it } from 'vitest';
import { failureOf, images, open, problemsOf, zipOf } from '../testing/sources';

const METADATA = '{"file_name": "a.jpg", "label": "cat"}\n{"file_name": "b.jpg", "label": "dog"}\n';
const FOLDERS = images('day/a.jpg', 'night/b.jpg');

it('lists a second file of labels', async () => {
  const table = 'file_name,label\na.jpg,cat\nb.jpg,dog';
  const dataset = await open({ ...images('a.jpg', 'b.jpg'), 'metadata.csv': table, 'metadata.jsonl': METADATA });
  expect([dataset.classes, problemsOf(dataset)]).toEqual([['cat', 'dog'], ['ignored-file metadata.jsonl']]);
});

it.each([
  ['day/a.json', { version: '5', shapes: [] }],
  ['day/a.json', { label: 'cat' }],
  ['annotations.xml', '<annotations><image name="a.jpg"/></annotations>'],
  ['train.tfrecord', 'x'],
])('lists %s when the folders give the classes instead', async (path, contents) => {
  const dataset = await open({ 'd.zip': zipOf({ ...FOLDERS, [path]: contents }) });
  expect([dataset.classes, problemsOf(dataset)]).toEqual([['day', 'night'], [`ignored-file d/${path}`]]);
});

it('names unread boxes when boxes are wanted, and lists them when labels are', async () => {
  const files = { ...FOLDERS, 'day/a.json': { things: [{ corners: { x: 1, y: 2 } }] } };
  expect((await failureOf(files, { task: 'detection' })).message).toMatch(/^day\/a\.json holds what look like boxes/);
  expect(problemsOf(await open(files, { task: 'classification' }))).toEqual(['ignored-file day/a.json']);
});

it('says nothing of a log, or of a COCO file that has the mark of another tool', async () => {
  const coco = {
    info: { annotator: 'x' },
    images: [{ id: 1, file_name: 'a.jpg' }],
    annotations: [{ image_id: 1, category_id: 1, bbox: [1, 2, 3, 4] }],
  };
  expect(problemsOf(await open({ ...images('a.jpg'), 'a.json': coco, 'metrics.jsonl': '{"epoch": 0}' }))).toEqual([]);
});
