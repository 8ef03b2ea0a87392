import { describe, expect, it } from 'vitest';
import { answersTo, failureOf, open, images, problemsOf, read } from '../../testing/sources';

const LINE = '1 0.25 0.5 0.3 0.5';
const BOX = '10,20,30,40';
const single = (line, yaml = 'names: [cat, dog]') => ({
  ...images('images/a.jpg'),
  'labels/a.txt': line,
  'data.yaml': yaml,
});

describe('YOLO', () => {
  it.each([
    LINE,
    '1.0\t0.25\t0.5\t0.3\t0.5\t0.97\r\n\r\n',
    '1 0,25 0,5 0,3 0,5',
    '1,0.25,0.5,0.3,0.5',
    'dog 2.5e-1 0.5 0.3 0.5',
    '1 0.1 0.25 0.4 0.3 0.2 0.75',
  ])('reads the line %j', async (line) =>
    expect(await read(single(line))).toEqual({ 'train images/a.jpg': `dog ${BOX}` }),
  );

  it('takes the box and not the keypoints of a pose dataset', async () => {
    expect(Object.values(await read(single(`${LINE} 0.9 0.9`, 'kpt_shape: [1, 2]\nnames: {1: dog}')))).toEqual([
      `dog ${BOX}`,
    ]);
  });

  it('keeps names as text, and numbers classes that have none', async () => {
    expect((await open(single(LINE, 'names:\n  0: no\n  1: 007\n  2: null'))).classes).toEqual(['no', '007', 'null']);
    expect((await open(single(`10 .5 .5 .1 .1\n2 .5 .5 .1 .1`, 'lr0: 0.01'))).classes).toEqual(['2', '10']);
    expect((await failureOf(single(LINE, 'names: [cat'))).message).toMatch(/^data\.yaml cannot be read/);
  });

  it('takes splits from the folders or the lists that data.yaml names', async () => {
    const files = {
      ...images('images/x/a.jpg', 'images/y/a.jpg'),
      'labels/x/a.txt': LINE,
      'labels/y/a.txt': '0 .5 .5 1 1',
    };
    const expected = { 'train images/y/a.jpg': 'cat 0,0,100,80', 'val images/x/a.jpg': `dog ${BOX}` };
    const yaml = (splits) => ({ 'data.yaml': `path: /old/place\n${splits}\nnames: [cat, dog]` });
    expect(await read({ ...files, ...yaml('train: ../images/y\nval: images/x') })).toEqual(expected);
    expect(
      await read({
        ...files,
        ...yaml('train: one.txt\nval: two.txt'),
        'one.txt': './images/y/a.jpg',
        'two.txt': '/old/images/x/a.jpg',
      }),
    ).toEqual(expected);
    expect((await open({ ...files, ...yaml('train: images\nval: images') })).splits.val).toEqual([]);
  });

  it('uses images without labels as background, and lists what is wrong', async () => {
    const files = {
      ...single(`${LINE}\n5 .5 .5 .1 .1\noops`),
      ...images('images/b.jpg', 'images/c.jpg'),
      'labels/c.txt': '',
      'labels/d.txt': LINE,
    };
    expect(await read(files)).toEqual({
      'train images/a.jpg': `dog ${BOX}`,
      'train images/b.jpg': '',
      'train images/c.jpg': '',
    });
    expect(problemsOf(await open(files))).toEqual([
      'missing-image d',
      'bad-annotation images/a.jpg',
      'bad-annotation images/a.jpg',
      'unlabelled-image images/b.jpg',
    ]);
  });

  it('asks about numbers in pixels', async () => {
    expect((await answersTo(single('1 25 41 30 42'))).map(Object.values).at(-1)).toEqual(['dog 10,20,30,42']);
  });

  it('leaves captions beside class folders alone', async () => {
    expect(
      (await open({ ...images('cat/a.jpg', 'dog/b.jpg'), 'cat/a.txt': 'a cat', 'dog/b.txt': 'a dog' })).format,
    ).toBe('folders');
  });
});
