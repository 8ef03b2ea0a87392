import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { allSamples } from '../dataset';
import { mask, photo, summary, summaryOf, turnedJpeg } from '../testing/layouts';
import { failureOf, images, open } from '../testing/sources';

/** What each choice of a control leads to, by its label. Each must then show as the current one. */
async function outcomesOf(files, title) {
  const controlOf = ({ reading }) => reading.controls.find((control) => control.title === title);
  const outcomes = {};
  for (const { label, options } of controlOf((await open(files)) as any).choices) {
    const dataset: any = await open(files, options);
    outcomes[label] = summaryOf(dataset);
    expect(
      controlOf(dataset)
        .choices.filter(({ isCurrent }) => isCurrent)
        .map((choice) => choice.label),
    ).toEqual([label]);
  }
  return outcomes;
}

const LABELLED = {
  ...images('x/cat_1.jpg', 'x/cat_2.jpg', 'x/dog_3.jpg', 'x/dog_4.jpg', 'x/spare.jpg'),
  'meta.csv': 'id,label,site\ncat_1,0,n\ncat_2,1,n\ndog_3,0,s\ndog_4,1,s',
  'classes.txt': 'old\nyoung',
  'sets/test1.txt': 'cat_1',
  'sets/test2.txt': 'dog_4',
};
const BOXED = { ...images('a.jpg'), 'a.csv': 'file,class,x1,y1,x2,y2\na.jpg,cat,20,30,40,50' };

describe('how a dataset was read', () => {
  it('says where labels and splits came from, and what was left', async () => {
    expect((await open(LABELLED)).reading).toMatchObject({
      labels: 'The column "label" in meta.csv, with names from classes.txt',
      splits: 'The list sets/test1.txt',
      unused: [{ what: 'The column "site" in meta.csv' }, { what: 'sets/test2.txt' }, { what: '1 image' }],
    });
  });

  it('says how boxes were read', async () => {
    expect((await open(BOXED)).reading!.boxes).toBe(
      'The columns "x1", "y1", "x2", "y2" in a.csv. Left, top, right, bottom, in pixels',
    );
  });

  it('offers other labels, class names and splits', async () => {
    expect(await outcomesOf(LABELLED, 'Labels from')).toEqual({
      'The column "label"': ['test: old', 'young', 'old', 'young'],
      'The column "site"': ['test: n', 'n', 's', 's'],
      "The images' names: cat, dog": ['test: cat', 'cat', 'dog', 'dog'],
    });
    expect((await outcomesOf(LABELLED, 'Class names'))['The numbers']).toEqual(['test: 0', '1', '0', '1']);
    expect(await outcomesOf(LABELLED, 'Splits from')).toEqual({
      'The list sets/test1.txt': ['test: old', 'young', 'old', 'young'],
      'The list sets/test2.txt': ['old', 'young', 'old', 'test: young'],
      'None: hold out at training': ['old', 'young', 'old', 'young'],
    });
  });

  it('offers other orders, units and frames for boxes', async () => {
    expect(Object.values(await outcomesOf(BOXED, 'Box order')).flat()).toEqual(
      ['20,30,20,20', '20,30,40,50', '0,5,40,50', '20,40,10,10', '30,20,20,20'].map((box) => `cat ${box}`),
    );
    expect(await summary(BOXED, { boxUnits: 'percent' })).toEqual(['cat 20,24,20,16']);
    expect(await outcomesOf({ ...BOXED, 'a.jpg': turnedJpeg(1) }, 'Boxes were drawn on')).toEqual({
      'The upright photo': ['cat 20,30,20,20'],
      'Its pixels as stored': ['cat 30,20,20,20'],
    });
  });

  it('keeps masks on their photos, and trains on them only if told to', async () => {
    const files = {
      'cat/1.png': photo(1),
      'cat/1_mask.png': mask(1),
      'dog/2.png': photo(2),
      'unsorted/3.png': photo(3),
    };
    expect(allSamples(await open(files)).map(({ masks }) => masks?.map(({ path }) => path))).toEqual([
      ['cat/1_mask.png'],
      undefined,
    ]);
    expect(Object.values(await outcomesOf(files, 'Masks and unsorted images'))).toEqual([
      ['cat', 'dog'],
      ['cat', 'cat', 'dog', 'unsorted'],
    ]);
  });

  it.each([
    [{ labelPattern: '(' }, /labelPattern to be a regular expression/],
    [{ labelPattern: '^z' }, /finds no label/],
    [{ splitSource: 'classes.txt' }, /puts no image in val or test/],
    [{ classNamesFile: 'test1.txt' }, /does not name the classes 0, 1/],
    [{ presenceColumn: 'seen' }, /id, label, site/],
  ])('refuses %j', async (options, words) => expect((await failureOf(LABELLED, options)).message).toMatch(words));

  it("previews each answer's boxes, unclipped", async () => {
    const { question } = await failureOf({ ...images('a.jpg'), 'a.csv': 'a.jpg,10,10,30,40,cat' });
    expect(question.choices.map(({ preview }) => preview)).toMatchObject(
      [20, 30].map((width) => ({
        classes: ['cat'],
        imageCount: 1,
        boxCount: 1,
        examples: [{ path: 'a.jpg', width: 100, height: 80, boxes: [{ x: 10, y: 10, width, label: 'cat' }] }],
      })),
    );
  });

  it('gives back any boxes in one cell, or asks with their order among the answers', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(fc.integer({ min: 2, max: 39 }), { minLength: 4, maxLength: 4 }), {
          minLength: 1,
          maxLength: 4,
        }),
        fc.constantFrom<any>([' ', ';'], [',', '|'], [' ', ' '], [', ', '], [']),
        fc.boolean(),
        async (boxes, [inside, between], asCorners) => {
          const written = boxes.map(([x, y, w, h]) => (asCorners ? [x, y, x + w, y + h] : [x, y, w, h]).join(inside));
          const files = { ...images('a.jpg'), 'a.tsv': `image\tboxes\na.jpg\t[${written.join(between)}]` };
          const answers = await summary(files).then(
            (only) => [only],
            ({ question }) => Promise.all(question.choices.map(({ options }) => summary(files, options))),
          );
          expect(answers).toContainEqual([boxes.map((box) => `object ${box}`).join('; ')]);
        },
      ),
      { numRuns: 40 },
    ));
});
