import { describe, expect, it } from 'vitest';
import { open, image, images, problemsOf } from '../testing/sources';

describe('the health report', () => {
  it('skips and lists unreadable images', async () => {
    const dataset = await open({ ...images('cat/1.jpg', 'dog/1.jpg'), 'cat/2.jpg': '<html>', 'dog/2.png': '' });
    expect(dataset.splits.train).toHaveLength(2);
    expect(problemsOf(dataset)).toEqual(['unreadable-image cat/2.jpg', 'unreadable-image dog/2.png']);
  });

  it('tells duplicates in a class from those across classes and splits', async () => {
    const marks = { 'train/a/1': 1, 'train/a/2': 1, 'train/a/3': 2, 'train/b/3': 2, 'train/b/4': 3, 'val/b/5': 3 };
    const dataset = await open(Object.fromEntries(Object.entries(marks).map(([path, mark]) => [path, image(mark)])));
    expect(problemsOf(dataset)).toEqual([
      'duplicate train/a/1',
      'duplicate-across-classes train/a/3',
      'duplicate-across-splits train/b/4',
    ]);
    expect(dataset.problems[1].related).toEqual(['train/b/3']);
  });

  it('does not take large files that differ only in the middle for duplicates', async () => {
    const [frame, next] = [image('frame', 400, 400), image('frame', 400, 400)];
    next[200_000] = 1;
    expect(problemsOf(await open({ 'a/1': frame, 'a/2': next, 'b/3': frame }))).toEqual([
      'duplicate-across-classes a/1',
    ]);
  });

  it('warns of a validation split that is too small to trust, given or automatic', async () => {
    const folders = (folder, count) =>
      images(Array.from({ length: count }, (_, at) => `${folder}${'abcdef'[at % 6]}/${at}.jpg`));
    const warningOf = async (files) =>
      (await open(files)).problems.find(({ kind }) => kind === 'small-validation')?.message;
    expect(await warningOf(folders('', 60))).toMatch(/about 6 images, with 1 image of a typical class.* 31 points/);
    expect(await warningOf({ ...folders('train/', 6), ...folders('val/', 49) })).toContain('has 49 images');
    expect(await warningOf({ ...folders('train/', 6), ...folders('val/', 50) })).toBeUndefined();
  });

  it('remarks on tiny classes, imbalance and names that look alike', async () => {
    const many = Array.from({ length: 20 }, (_, index) => `cat/${index}.jpg`);
    const { problems } = await open(images(many, 'Cat/1.jpg'));
    expect(problems.map(({ kind }) => kind)).toEqual([
      'tiny-class',
      'imbalance',
      'similar-classes',
      'small-validation',
    ]);
    expect(problems[0].message).toContain('Cat has 1 image');
  });
});
