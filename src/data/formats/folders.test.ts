import { describe, expect, it } from 'vitest';
import { openDataset } from '../open-dataset';
import { answersTo, failureOf, open, image, images, problemsOf, read, sourceOf } from '../testing/sources';

/** Each row is a path and the split and class expected for it. */
const LAYOUTS = {
  'no splits': { 'cat/1.jpg': 'train cat', 'dog/1.jpg': 'train dog' },
  'wrapped twice, in folders named like splits': {
    'test/val/cat/1.jpg': 'train cat',
    'test/val/dog/1.jpg': 'train dog',
  },
  'split names in any case': {
    'd/Training/cat/1.jpg': 'train cat',
    'd/Training/dog/1.jpg': 'train dog',
    'd/VALID/dog/1.jpg': 'val dog',
    'd/test2017/cat/1.jpg': 'test cat',
  },
  'each split wrapped in itself': {
    'seg_train/seg_train/cat/1.jpg': 'train cat',
    'seg_train/seg_train/dog/1.jpg': 'train dog',
    'seg_test/seg_test/dog/1.jpg': 'test dog',
  },
  'splits inside the classes': {
    'cat/train/1.jpg': 'train cat',
    'cat/val/1.jpg': 'val cat',
    'train/train/1.jpg': 'train train',
  },
  'classes named like splits': {
    'car/1.jpg': 'train car',
    'train/1.jpg': 'train train',
    'test_tube/1.jpg': 'train test_tube',
  },
  'such classes inside splits': {
    'train/car/1.jpg': 'train car',
    'train/train/1.jpg': 'train train',
    'val/train/1.jpg': 'val train',
  },
  'folders inside the classes': {
    'cat/1.jpg': 'train cat',
    'cat/old/2.jpg': 'train cat',
    'dog/a/b/1.jpg': 'train dog',
  },
  'an images folder in each class': { 'cat/images/1.jpg': 'train cat', 'dog/images/1.jpg': 'train dog' },
  'numbered batches of the same classes': {
    'batch1/cat/1.jpg': 'train cat',
    'batch1/dog/1.jpg': 'train dog',
    'batch2/cat/1.jpg': 'train cat',
    'batch2/dog/1.jpg': 'train dog',
  },
  'a second folder with some of the classes': {
    'pets/cat/1.jpg': 'train cat',
    'pets/dog/1.jpg': 'train dog',
    'more pets/cat/1.jpg': 'train cat',
    'more pets/bird/1.jpg': 'train bird',
  },
  'a second download': {
    'pets/cat/1.jpg': 'train cat',
    'pets/dog/1.jpg': 'train dog',
    'pets (1)/dog/1.jpg': 'train dog',
  },
  'a copy of the classes beside them': {
    'flowers/rose/1.jpg': 'train rose',
    'flowers/flowers/rose/2.jpg': 'train rose',
    'flowers/flowers/tulip/1.jpg': 'train tulip',
  },
  'batches inside the classes': {
    'cat/day1/1.jpg': 'train cat',
    'cat/day2/1.jpg': 'train cat',
    'dog/day1/1.jpg': 'train dog',
  },
  'one name that recurs inside the classes': {
    'cat/misc/1.jpg': 'train cat',
    'cat/manx/1.jpg': 'train cat',
    'dog/misc/1.jpg': 'train dog',
    'dog/pug/1.jpg': 'train dog',
  },
  'a second drop without splits': {
    'd/train/cat/1.jpg': 'train cat',
    'd/train/dog/1.jpg': 'train dog',
    'd/val/dog/1.jpg': 'val dog',
    'more/cat/1.jpg': 'train cat',
    'more/bird/1.jpg': 'train bird',
  },
  'a class spelt otherwise in validation': {
    'train/café/1.jpg': 'train café',
    'train/dog/1.jpg': 'train dog',
    'val/Café/1.jpg': 'val café',
  },
  'a class called mask': { 'mask/1.jpg': 'train mask', 'no_mask/1.jpg': 'train no_mask' },
  'images without an extension': { 'cat/one': 'train cat', 'dog/two.download': 'train dog' },
};

describe('class folders', () => {
  it.each(Object.entries(LAYOUTS))('reads %s', async (_, layout) => {
    const expected = Object.entries(layout).map(([path, place]) => [
      `${place.split(' ')[0]} ${path}`,
      place.split(' ')[1],
    ]);
    expect(await read(images(Object.keys(layout)))).toEqual(Object.fromEntries(expected));
  });

  it('has one class map for all splits, in the order of torchvision', async () => {
    const { classes } = await open(images('train/b/1.jpg', 'train/Z/1.jpg', 'train/10/1.jpg', 'val/2/1.jpg'));
    expect(classes).toEqual(['10', '2', 'Z', 'b']);
  });

  it('never takes hidden or system files for images or classes', async () => {
    const hidden = ['cat/._1.jpg', '__MACOSX/cat/1.jpg', '.ipynb_checkpoints/1.jpg', 'cat/Thumbs.db', 'cat/.DS_Store'];
    const dataset = await open({ ...images('cat/1.jpg', 'dog/1.jpg', hidden), 'cat/notes.txt': 'fluffy' });
    expect([dataset.classes, dataset.splits.train.length, problemsOf(dataset)]).toEqual([['cat', 'dog'], 2, []]);
  });

  it('lists images that lie beside the classes', async () => {
    const dataset = await open(
      images('train/cat/1.jpg', 'train/dog/1.jpg', 'train/dog/2.jpg', 'test/9.jpg', 'cover.png'),
    );
    expect(dataset.classes).toEqual(['cat', 'dog']);
    expect(problemsOf(dataset)).toEqual(['unlabelled-image cover.png', 'unlabelled-image test/9.jpg']);
  });

  it('takes no class from a folder that only wraps unsorted test images', async () => {
    const dataset = await open(images('train/cat/1.jpg', 'train/dog/1.jpg', 'test/unknown/9.jpg'));
    expect([dataset.classes, problemsOf(dataset)]).toEqual([['cat', 'dog'], ['unlabelled-image test/unknown/9.jpg']]);
  });

  it('keeps two different images of one path and size, and an image dropped twice once', async () => {
    const drops = ['first', 'second', 'first'].map((mark) =>
      sourceOf({ 'cat/1.png': image(mark), ...images('dog/1.png') }),
    );
    const { splits } = await openDataset(drops);
    expect(splits.train.map(({ file }) => file.path)).toEqual(['cat/1 (2).png', 'cat/1.png', 'dog/1.png']);
  });

  it('offers to merge two folders that share a class', async () => {
    const [merged] = await answersTo(images('day/cat/1.jpg', 'day/dog/1.jpg', 'night/cat/1.jpg'));
    expect(Object.values(merged)).toEqual(['cat', 'dog', 'cat']);
  });

  it('asks which level holds the classes when either could', async () => {
    const answers = await answersTo(
      images('apple/fresh/1.jpg', 'apple/rotten/1.jpg', 'pear/fresh/1.jpg', 'pear/rotten/1.jpg'),
    );
    expect(answers.map((answer) => answer['train pear/fresh/1.jpg'])).toEqual(['fresh', 'pear']);
  });

  it.each([
    ['no-labels', images('photos/1.jpg', 'photos/2.jpg')],
    ['no-labels', images('train/1.jpg', 'val/2.jpg')],
    ['no-images', { 'readme.md': 'hello' }],
    ['no-images', {}],
    ['unsupported-annotations', images('images/1.jpg', 'masks/1.png')],
    ['no-labels', { ...images('1.jpg'), '1.json': { version: '5', shapes: [] } }],
    ['bad-archive', { 'photos.rar': 'Rar!' }],
    ['no-usable-images', { 'cat/1.jpg': '<html>', 'dog/1.jpg': '' }],
  ])('fails with %s', async (code, files) => expect((await failureOf(files)).code).toBe(code));

  it('reads only dataDir, and says when the task is another', async () => {
    const files = images('a/cat/1.jpg', 'a/dog/1.jpg', 'b/oak/1.jpg', 'b/elm/1.jpg');
    expect((await open(files, { dataDir: './data/b' })).classes).toEqual(['elm', 'oak']);
    expect((await failureOf(files, { task: 'detection' })).message).toMatch(/Expected data for detection.*no boxes/);
  });
});
