import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { answersTo, failureOf, open, images, problemsOf, read } from '../testing/sources';

const object = (name, [xmin, ymin, xmax, ymax] = [10, 20, 40, 60] as any[]) =>
  `<object><name>${name}</name><bndbox><xmin>${xmin}</xmin><ymin>${ymin}</ymin><xmax>${xmax}</xmax><ymax>${ymax}</ymax></bndbox></object>`;
const xml = (body = object('cat'), filename = '') => `<annotation><filename>${filename}</filename>${body}</annotation>`;
const CAT = 'cat 10,20,30,40';

describe('Pascal VOC', () => {
  it('takes splits from ImageSets, and not from the lists of single classes', async () => {
    const stems = ['a', 'b', 'c', 'd'];
    const lists = { trainval: 'a\nb', val: 'b', test: 'c', train_val: 'a 1', cat_test: 'a -1' };
    const files = {
      ...images(
        stems.map((stem) => `VOC/JPEGImages/${stem}.jpg`),
        'VOC/SegmentationClass/a.png',
      ),
      ...Object.fromEntries(stems.map((stem) => [`VOC/Annotations/${stem}.xml`, xml()])),
      ...Object.fromEntries(Object.entries(lists).map(([name, text]) => [`VOC/ImageSets/Main/${name}.txt`, text])),
    };
    expect(await read(files)).toEqual({
      'train VOC/JPEGImages/a.jpg': CAT,
      'val VOC/JPEGImages/b.jpg': CAT,
      'test VOC/JPEGImages/c.jpg': CAT,
    });
  });

  it('pairs by its own name before a stale <filename>', async () => {
    const files = {
      ...images('a.jpg', 'b.jpg', 'c.jpg'),
      'a.xml': xml(undefined, 'b.jpg'),
      'other.xml': xml('', 'c.jpg'),
    };
    expect(await read(files)).toEqual({ 'train a.jpg': CAT, 'train c.jpg': '' });
  });

  it('keeps names as text, in the declared encoding', async () => {
    const body = object('007') + object('R&amp;D &#233;', ['10,5', 20, 40, 60]) + object('\xea\xee\xf2');
    const file = Buffer.from(`<?xml version="1.0" encoding="windows-1251"?>${xml(body)}`, 'latin1');
    expect(await read({ ...images('a.jpg'), 'a.xml': file })).toEqual({
      'train a.jpg': '007 10,20,30,40; R&D é 10.5,20,29.5,40; кот 10,20,30,40',
    });
  });

  it('gives back whatever boxes were written, with corners in either order', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 4, maxLength: 4 }),
        fc.boolean(),
        async ([x, y, w, h], reversed) => {
          const corners = reversed ? [x + w, y + h, x, y] : [x, y, x + w, y + h];
          expect(await read({ ...images('a.jpg'), 'a.xml': xml(object('cat', corners)) })).toEqual({
            'train a.jpg': `cat ${[x, y, w, h]}`,
          });
        },
      ),
      { numRuns: 25 },
    ));

  it('lists a file that is cut short, and passes over other XML', async () => {
    const files = {
      ...images('a.jpg', 'b.jpg'),
      'a.xml': xml(),
      'b.xml': xml().slice(0, -30),
      'x/pom.xml': '<project/>',
    };
    expect(problemsOf(await open(files))).toEqual(['bad-annotation b.xml', 'unlabelled-image b.jpg']);
  });

  it('asks when class folders have only a few boxes', async () => {
    const answers = await answersTo({ ...images('cat/a.jpg', 'cat/b.jpg', 'dog/c.jpg'), 'cat/a.xml': xml() });
    expect(answers.map(Object.values)).toEqual([['cat', 'cat', 'dog'], [CAT]]);
  });

  it('names the kinds of XML that it does not read', async () => {
    const failure = (text) => failureOf({ ...images('a.jpg'), 'a.xml': text });
    expect((await failure(xml('<object><name>cat</name><robndbox/></object>'))).message).toContain('rotated');
    expect((await failure('<annotations><image name="a.jpg"/></annotations>')).message).toContain('CVAT');
  });
});
