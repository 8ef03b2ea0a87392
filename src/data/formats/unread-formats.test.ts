import { expect, it } from 'vitest';
import { failureOf, open, images, problemsOf, zipOf } from '../testing/sources';

const METADATA = '{"file_name": "a.jpg", "label": "cat"}\n{"file_name": "b.jpg", "label": "dog"}\n';
const FOLDERS = images('day/a.jpg', 'night/b.jpg');

it.each<any>([
  ['alone', 'metadata.jsonl', {}, {}],
  ['beside its images', 'metadata.jsonl', images('a.jpg', 'b.jpg'), {}],
  ['in split folders', 'train/metadata.jsonl', images('train/a.jpg', 'train/b.jpg', 'test/c.jpg'), {}],
  ['above folders, when boxes are wanted', 'metadata.jsonl', FOLDERS, { task: 'detection' }],
])('refuses a metadata.jsonl %s by name', async (_, path, files, options) => {
  expect(await failureOf({ ...files, [path]: METADATA }, options)).toMatchObject({
    code: 'unsupported-annotations',
    message: expect.stringMatching(new RegExp(`^${path} .*Hugging Face.*metadata\\.csv`)),
  });
});

it('reads the metadata.csv that the message asks for', async () => {
  const table = 'file_name,label\na.jpg,cat\nb.jpg,dog';
  const dataset = await open({ ...images('a.jpg', 'b.jpg'), 'metadata.csv': table, 'metadata.jsonl': METADATA });
  expect([dataset.classes, problemsOf(dataset)]).toEqual([['cat', 'dog'], ['ignored-file metadata.jsonl']]);
});

it.each([
  ['metadata.jsonl', METADATA],
  ['day/a.json', { version: '5', shapes: [] }],
  ['annotations.xml', '<annotations><image name="a.jpg"/></annotations>'],
  ['train.tfrecord', 'x'],
])('lists %s when the folders give the classes instead', async (path, contents) => {
  const dataset = await open({ 'd.zip': zipOf({ ...FOLDERS, [path]: contents }) });
  expect([dataset.classes, problemsOf(dataset)]).toEqual([['day', 'night'], [`ignored-file d/${path}`]]);
});

it('says nothing of a log, or of a COCO file that has the mark of another tool', async () => {
  const coco = {
    info: { annotator: 'x' },
    images: [{ id: 1, file_name: 'a.jpg' }],
    annotations: [{ image_id: 1, category_id: 1, bbox: [1, 2, 3, 4] }],
  };
  expect(problemsOf(await open({ ...images('a.jpg'), 'a.json': coco, 'metrics.jsonl': '{"epoch": 0}' }))).toEqual([]);
});
