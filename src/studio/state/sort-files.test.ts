import { expect, test } from 'vitest';
import { areLooseImages, datasetName, sortFiles } from './sort-files';

const item = (path, content = '') => ({ path, file: new File([content], path.split('/').at(-1)) });
const kindOf = async (path, content) =>
  Object.entries(await sortFiles([item(path, content)])).find(([, files]) => files.length)[0];

test.each([
  ['best.safetensors', '', 'models'],
  ['RESNET.PTH', '', 'models'],
  ['pytorch_model.bin', '', 'models'],
  ['data_batch_1.bin', '', 'data'],
  ['project/weights.pt', '', 'data'],
  ['run.yml', '# mine\r\nmodel:\r\n  class_path: x', 'configs'],
  ['run.yaml', '\uFEFFtrainer: {}', 'configs'],
  ['run.yaml', Buffer.from('\uFEFFtrainer: {}', 'utf16le'), 'configs'],
  ['faster_rcnn.yaml', '_BASE_: base.yaml\nSOLVER: {}', 'configs'],
  ['data.yaml', 'train: images\nnames: [cat]', 'data'],
  ['labels.json', '{}', 'data'],
])('%s is sorted by what it is', async (path, content, kind) => {
  expect(await kindOf(path, content)).toBe(kind);
});

test('images in a folder are not loose', () => {
  expect(areLooseImages([item('a.JPG'), item('b.heic')])).toBe(true);
  expect(areLooseImages([item('cats/a.jpg')])).toBe(false);
});

test('a dataset is named after its one folder or archive', () => {
  expect(datasetName([item('pets/cat/1.jpg'), item('labels.csv')])).toBe('pets');
  expect(datasetName([item('pets.v2.zip')])).toBe('pets.v2');
  expect(datasetName([item('cat/1.jpg'), item('dog/1.jpg')])).toBe('dataset');
});
