import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { locateDataset } from './locate-dataset';

const FILES = ['data/train/a/1.jpg', 'data/.git/config', 'data/labels.csv', 'lists/train.csv', 'other/private.txt'];
const folder = () => temporaryFolder(Object.fromEntries(FILES.map((name) => [name, 'x'])));

function locate(options, skip) {
  const dataset = locateDataset(options, skip);
  return { paths: dataset.files.map(({ path }) => path), ...dataset.options };
}

test('a folder gives its visible files, through links but not round a loop, without the output folder', () => {
  const at = folder();
  symlinkSync(at('data/train'), at('data/val'));
  symlinkSync(at('data'), at('data/train/loop'));
  symlinkSync(at('gone'), at('data/broken'));
  expect(locate({ dataDir: at('data') }).paths).toEqual(['labels.csv', 'train/a/1.jpg', 'val/a/1.jpg']);
  expect(locate({ dataDir: at('data') }, at('data/train')).paths).toEqual(['labels.csv', 'val/a/1.jpg']);
});

test('paths in different places give those places and nothing between them', () => {
  const at = folder();
  expect(locate({ dataDir: at('absent'), trainCsv: at('lists/train.csv'), imageDir: at('data/train') })).toEqual({
    paths: ['data/train/a/1.jpg', 'lists/train.csv'],
    trainCsv: 'lists/train.csv',
    imageDir: 'data/train',
  });
});

test('an annotation file brings the images beside it', () => {
  const at = folder();
  const paths = ['labels.csv', 'train/a/1.jpg'];
  expect(locate({ dataDir: at('data/labels.csv') })).toEqual({ paths, annotationFiles: ['labels.csv'] });
  expect(locate({ trainCsv: at('data/labels.csv') }).paths).toEqual(paths.map((path) => `data/${path}`));
});

test('a built-in dataset needs no folder, and anything else that is missing is named', () => {
  const at = folder();
  expect(locate({ datasetName: 'MNIST', dataDir: at('absent') })).toEqual({ paths: [], datasetName: 'MNIST' });
  expect(() => locate({ dataDir: at('absent') })).toThrow(`The dataset ${at('absent')} does not exist.`);
  expect(() => locate({ valCsv: at('val.csv') })).toThrow(`val_csv ${at('val.csv')} does not exist.`);
  expect(() => locate({})).toThrow('names no data');
});
