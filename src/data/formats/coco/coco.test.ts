import { describe, expect, it } from 'vitest';
import masks from '../../fixtures/datasets/masks.json';
import { answersTo, failureOf, open, images, problemsOf, read } from '../../testing/sources';
import { boxOfSegmentation } from './segmentation';

/** One image with one cat, with parts replaced. */
function coco({ image = {}, annotations = [{}], categories = [{ id: 1, name: 'cat' }] }: any = {}) {
  return {
    annotations: annotations.map((annotation) => ({
      image_id: 1,
      category_id: 1,
      bbox: [10, 20, 30, 40],
      ...annotation,
    })),
    images: [{ id: 1, file_name: 'a.jpg', width: 100, height: 80, ...image }],
    categories,
  };
}
const beside = (json) => ({ ...images('a.jpg'), 'labels.json': json });
const CAT = 'cat 10,20,30,40';

describe('COCO', () => {
  it.each([
    ['official', 'annotations/instances_train2017.json', 'train2017', 'annotations/instances_val2017.json', 'val2017'],
    ['Roboflow', 'train/_annotations.coco.json', 'train', 'valid/_annotations.coco.json', 'valid'],
    [
      'CVAT',
      'annotations/instances_Train.json',
      'images/Train',
      'annotations/instances_Validation.json',
      'images/Validation',
    ],
    ['Label Studio', 'train/result.json', 'train/images', 'val/result.json', 'val/images'],
  ])('reads the %s layout', async (_, trainFile, trainImages, valFile, valImages) => {
    const files = {
      ...images(`${trainImages}/a.jpg`, `${valImages}/a.jpg`),
      [trainFile]: coco(),
      [valFile]: coco({ annotations: [{ bbox: [1, 2, 3, 4] }] }),
    };
    expect(await read(files)).toEqual({
      [`train ${trainImages}/a.jpg`]: CAT,
      [`val ${valImages}/a.jpg`]: 'cat 1,2,3,4',
    });
  });

  it.each([
    'D:\\photos\\Café 1.jpg',
    '/home/me/images/café 1.JPG',
    'images/Caf%C3%A9%201.jpg',
    'Cafe\u0301 1.jpg',
    '../../upload/3/0a1b2c3d-Café 1.jpg',
    '/data/local-files/?d=images%2FCaf%C3%A9+1.jpg',
    'Café 1.png',
  ])('finds the image named %j', async (file_name) => {
    expect(await read({ ...images('images/Café 1.jpg'), 'a.json': coco({ image: { file_name } }) })).toEqual({
      'train images/Café 1.jpg': CAT,
    });
  });

  it('keeps apart ids that a double cannot', async () => {
    const json = `{"images": [{"id": 9007199254740993, "file_name": "a.jpg"}, {"id": 9007199254740992, "file_name": "b.jpg"}],
      "annotations": [{"image_id": 9007199254740993, "category_id": "x", "bbox": ["10", 20, 30, 40], "area": NaN}],
      "categories": [{"id": "x", "name": "cat"}]}`;
    const files = { ...images('a.jpg', 'b.jpg'), 'c.json': json };
    expect(await read(files)).toEqual({ 'train a.jpg': CAT, 'train b.jpg': '' });
    const [sample] = (await open(files)).splits.train;
    expect([sample.coco, sample.boxes[0].area]).toEqual([{ imageId: '9007199254740993', categoryIds: ['x'] }, 1200]);
  });

  it("matches categories by name, drops Roboflow's parent, and keeps each file's ids", async () => {
    const categories = [
      { id: 0, name: 'cat', supercategory: 'none' },
      { id: 7, name: 'dog', supercategory: 'cat' },
      { id: 1, name: 'cat', supercategory: 'cat' },
    ];
    const files = {
      ...images('train/a.jpg', 'val/a.jpg'),
      'train/a.json': coco({ categories }),
      'val/a.json': coco({
        categories: [
          { id: 1, name: 'dog' },
          { id: 2, name: 'cat' },
        ],
        annotations: [{ iscrowd: 1, area: 5 }],
      }),
    };
    const { classes, splits } = await open(files);
    expect([classes, splits.train[0].coco.categoryIds, splits.val[0].coco.categoryIds]).toEqual([
      ['cat', 'dog'],
      [1, 7],
      [2, 1],
    ]);
    expect(splits.val[0].boxes).toEqual([{ x: 10, y: 20, width: 30, height: 40, label: 1, crowd: true, area: 5 }]);
  });

  it('takes the box from polygons or a mask where there is none', async () => {
    const annotations = [
      {
        bbox: undefined,
        segmentation: [
          [10, 20, 15, 60, 12, 30],
          [40, 25, 35, 30, 30, 30],
        ],
      },
      { bbox: [0, 0, 0, 0], segmentation: { size: [80, 100], counts: [165, 10, 70, 12, 7743] } },
    ];
    expect(await read(beside(coco({ annotations })))).toEqual({ 'train a.jpg': `${CAT}; cat 2,5,2,12` });
  });

  it.each(masks)(
    "agrees with pycocotools on a compressed mask's box %#",
    ({ segmentation, bbox: [x, y, width, height] }) => {
      expect(boxOfSegmentation(segmentation, '')).toMatchObject({ x, y, width, height });
    },
  );

  it('clips, drops and lists bad boxes', async () => {
    const boxes = [
      [90, 70, 20, 20],
      [5, 5, 0, 3],
      [200, 5, 5, 5],
      [0, 0, 100.5, 80],
    ].map((bbox) => ({ bbox }));
    const files = beside(coco({ annotations: [...boxes, { category_id: 9 }, { image_id: 9 }] }));
    expect(await read(files)).toEqual({ 'train a.jpg': 'cat 90,70,10,10; cat 0,0,100,80' });
    expect(problemsOf(await open(files))).toEqual([
      'bad-annotation a.jpg',
      'bad-annotation labels.json',
      'out-of-range-box a.jpg',
      'empty-box a.jpg',
      'out-of-range-box a.jpg',
    ]);
  });

  it('scales boxes to an image that has been resized, and says so', async () => {
    const files = beside(coco({ image: { width: 200, height: 160 } }));
    expect([await read(files), problemsOf(await open(files))]).toEqual([
      { 'train a.jpg': 'cat 5,10,15,20' },
      ['size-mismatch a.jpg'],
    ]);
  });

  it('obeys classIds, minBboxArea and named files', async () => {
    const json = coco({
      categories: [
        { id: 1, name: 'cat' },
        { id: 5, name: 'dog' },
      ],
      annotations: [{}, { category_id: 5 }, { category_id: 5, bbox: [0, 0, 2, 2] }],
    });
    const files = { ...images('x/a.jpg', 'y/a.jpg'), 'one.json': json, 'two.json': coco() };
    const options = {
      trainAnnFile: 'one.json',
      trainImagesDir: 'y',
      valAnnFile: 'two.json',
      valImagesDir: './x',
      classIds: [5],
      minBboxArea: 5,
    };
    expect(await read(files, options)).toEqual({ 'train y/a.jpg': 'dog 10,20,30,40', 'val x/a.jpg': '' });
    expect((await failureOf(files, { ...options, classIds: [2] })).message).toContain('1 (cat), 5 (dog)');
  });

  it('passes over other JSON, prefers the standard name, and asks between equals', async () => {
    const others = {
      ...images('a.jpg'),
      'package.json': { name: 'x' },
      'results.json': [{ image_id: 1 }],
      'broken.json': '{"a": ',
    };
    const moved = coco({ annotations: [{ bbox: [1, 2, 3, 4] }] });
    expect(await read({ ...others, 'old.json': moved, '_annotations.coco.json': coco() })).toEqual({
      'train a.jpg': CAT,
    });
    expect(await read({ ...others, 'v1.json': coco(), 'v1 copy.json': coco() })).toEqual({ 'train a.jpg': CAT });
    expect((await answersTo({ ...others, 'v1.json': moved, 'v2.json': coco() })).map(Object.values)).toEqual([
      ['cat 1,2,3,4'],
      [CAT],
    ]);
  });

  it('names a broken file, and does not fall back on the folders', async () => {
    const files = { ...images('x/a.jpg', 'y/b.jpg'), 'labels.json': JSON.stringify(coco()).slice(0, -20) };
    expect((await failureOf(files)).message).toMatch(/^labels\.json cannot be read: it ends in the middle/);
  });

  it('asks for the images when only annotations came', async () => {
    expect(await failureOf({ 'labels.json': coco() })).toMatchObject({
      code: 'no-images',
      message: expect.stringContaining('a.jpg'),
    });
  });

  it('says that boxes are not class labels', async () => {
    expect((await failureOf(beside(coco()), { task: 'classification' })).code).toBe('wrong-task');
  });
});
