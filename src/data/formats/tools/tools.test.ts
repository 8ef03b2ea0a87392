// Files as each labelling tool's documentation or source has them.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasTestData, testDataPath } from '../../../testing/test-data';
import { allSamples } from '../../dataset';
import { openDataset } from '../../open-dataset';
import { folderSource } from '../../testing/disk';
import { shapesOf, summary, summaryOf } from '../../testing/layouts';
import { answersTo, failureOf, image, images, open, problemsOf } from '../../testing/sources';
import { brushRuns } from './brush-runs';

const TWO = images('a.jpg', 'b.jpg');
const [CAT, DOG] = ['cat', 'dog'].map((name) => `${name} 10,20,30,40`);
const TRIANGLE = { kind: 'polygons', polygons: [[10, 20, 40, 20, 25, 60]] };

describe('LabelMe', () => {
  const file = (shapes, rest = {}) => ({
    version: '5.4.1',
    flags: {},
    shapes,
    imagePath: '..\\a.jpg',
    imageData: null,
    imageHeight: 80,
    imageWidth: 100,
    ...rest,
  });
  const shape = (shape_type, points, rest = {}) => ({ label: 'cat', points, group_id: null, shape_type, ...rest });

  it('reads each kind of shape, joins groups, and lists what makes no box', async () => {
    const shapes = [
      shape('rectangle', [
        [40, 60],
        [10, 20],
      ]),
      shape('circle', [
        [50, 40],
        [53, 44],
      ]),
      shape(
        'polygon',
        [
          [1, 1],
          [5, 1],
          [5, 5],
        ],
        { group_id: 0 },
      ),
      shape(
        'polygon',
        [
          [7, 7],
          [9, 7],
          [9, 9],
        ],
        { group_id: 0 },
      ),
      shape(
        'mask',
        [
          [2, 3],
          [5, 7],
        ],
        { mask: 'AAAA' },
      ),
      shape('point', [[5, 5]]),
      shape(
        'polygon',
        [
          [1, 1],
          [5, 1],
          [5, 5],
        ],
        { label: '__ignore__' },
      ),
    ];
    const dataset = await open({ ...TWO, 'ann/a.json': file(shapes), 'ann/b.json': file([]) });
    expect(summaryOf(dataset)).toEqual([`${CAT}; cat 45,35,10,10; cat 1,1,8,8; cat 2,3,4,5`, '']);
    expect(shapesOf(dataset).slice(2)).toEqual([
      {
        kind: 'polygons',
        polygons: [
          [1, 1, 5, 1, 5, 5],
          [7, 7, 9, 7, 9, 9],
        ],
      },
      { kind: 'mask', bounds: [2, 3, 4, 5], grid: { encoding: 'png', data: 'AAAA' } },
    ]);
    expect(problemsOf(dataset)).toEqual(['bad-annotation ann']);
  });

  it('reads flags as labels, and the image inside a file', async () => {
    const flagged = (name) =>
      file([], {
        flags: { __ignore__: false, cat: name === 'cat', dog: name === 'dog' },
        imagePath: `${name}.png`,
        imageData: Buffer.from(image(name)).toString('base64'),
      });
    expect(await summary({ 'one.json': flagged('cat'), 'two.json': flagged('dog') })).toEqual(['cat', 'dog']);
  });

  it('scales outlines with an image that has been resized', async () => {
    const json = file(
      [
        shape('polygon', [
          [20, 40],
          [80, 40],
          [50, 120],
        ]),
      ],
      { imageWidth: 200, imageHeight: 160 },
    );
    expect(shapesOf(await open({ ...TWO, 'a.json': json }))).toEqual([TRIANGLE]);
  });
});

describe('CVAT XML', () => {
  const xml = (body) => ({
    'annotations.xml': `<?xml version="1.0"?><annotations><version>1.1</version><meta/>${body}</annotations>`,
  });
  const BOX = 'xtl="10.00" ytl="20.00" xbr="40.00" ybr="60.00"';

  it('reads boxes, outlines, ellipses, masks and subsets', async () => {
    const files = xml(`<image id="0" name="a.jpg" subset="Train" width="100" height="80">
      <box label="R&amp;D" ${BOX} rotation="90"><attribute name="x">1</attribute></box>
      <polygon label="cat" points="10,20;40,20;25,60"/><ellipse label="007" cx="50" cy="40" rx="20" ry="10" rotation="90"/>
      <mask label="cat" rle="5, 2, 2, 2, 1" left="30" top="50" width="4" height="3"/><tag label="day"/></image>
      <image id="1" name="b.jpg" subset="Validation" width="100" height="80"><tag label="night"/></image>`);
    expect(await summary({ ...TWO, ...files })).toEqual([
      `R&D 5,25,40,30; ${CAT}; 007 40,20,20,40; cat 31,51,2,2`,
      'val: ',
    ]);
    expect(await summary({ ...TWO, ...files }, { task: 'classification' })).toEqual(['day', 'val: night']);
  });

  it("reads a video's tracks as frames of one recording", async () => {
    const track = `<track id="0" label="cat"><box frame="0" outside="0" ${BOX}/><box frame="12" outside="0" ${BOX}/><box frame="13" outside="1" ${BOX}/></track>`;
    const dataset = await open({
      ...images([0, 12, 13].map((at) => `images/frame_${String(at).padStart(6, '0')}.PNG`)),
      ...xml(track),
    });
    const [first, second] = allSamples(dataset);
    expect([summaryOf(dataset), first.recording]).toEqual([[CAT, CAT], second.recording ?? 'a recording']);
  });

  it('names a file that is cut short', async () => {
    expect(
      (await failureOf({ ...TWO, 'a.xml': '<annotations><version>1.1</version><image name="a.jpg">' })).message,
    ).toMatch(/^a\.xml cannot be read/);
  });
});

/** A brush mask's stream, with a block of one repeated word for each run. */
function packBrush(runs) {
  const bits = (value, count) => value.toString(2).padStart(count, '0');
  const blocks = runs.map((run, at) => (run > 0 ? `111${bits(4 * run - 1, 16)}${bits(at % 2 ? 255 : 0, 8)}` : ''));
  const stream =
    bits(4 * runs.reduce((a, b) => a + b), 32) +
    bits(7, 5) +
    [2, 3, 7, 15].map((size) => bits(size, 4)).join('') +
    blocks.join('');
  return stream.match(/.{1,8}/g)!.map((byte) => parseInt(byte.padEnd(8, '0'), 2));
}

describe('Label Studio', () => {
  const SIZE = { original_width: 100, original_height: 80 };
  const RECTANGLE = { x: 10, y: 25, width: 30, height: 50, rotation: 0 };
  const result = (value, id = undefined as any) => ({ id, from_name: 'label', to_name: 'image', ...SIZE, value });
  const task = (name, ...annotations) => ({
    id: 1,
    data: { photo: `/data/upload/3/0f3a61c2-${name}` },
    annotations,
    predictions: [{ result: [result({ ...RECTANGLE, rectanglelabels: ['guess'] })] }],
  });

  it('reads regions in percent, and leaves out predictions and skipped tasks', async () => {
    const regions = [
      result({ ...RECTANGLE, rectanglelabels: ['cat'] }),
      result({
        points: [
          [10, 25],
          [40, 25],
          [25, 75],
        ],
        polygonlabels: ['dog'],
      }),
      result({ x: 50, y: 25, width: 30, height: 50, rotation: 90 }, 'r'),
      result({ x: 50, y: 25, width: 30, height: 50, rotation: 90, labels: ['cat'] }, 'r'),
      result({ format: 'rle', rle: packBrush([305, 3, 97, 3, 7592]), brushlabels: ['dog'] }),
    ];
    const dataset = await open({
      ...TWO,
      'project.json': [task('a.jpg', { result: regions }), task('b.jpg', { was_cancelled: true, result: [] })],
    });
    expect(summaryOf(dataset)).toEqual([`${CAT}; ${DOG}; cat 10,20,40,30; dog 5,3,3,2`]);
    expect(shapesOf(dataset)[1]).toEqual(TRIANGLE);
  });

  it('reads choices, JSON-MIN, and the files of a storage bucket', async () => {
    const chosen = (name, label) => task(name, { result: [result({ choices: [label] })] });
    expect(await summary({ ...TWO, 'p.json': [chosen('a.jpg', 'cat'), chosen('b.jpg', 'dog')] })).toEqual([
      'cat',
      'dog',
    ]);
    const minimal = {
      image: '/data/upload/1/a.jpg',
      id: 1,
      label: [{ ...RECTANGLE, rectanglelabels: ['cat'], ...SIZE }],
      annotation_id: 4,
    };
    expect(await summary({ ...TWO, 'min.json': [minimal] })).toEqual([CAT]);
    const choice = (image, choice) => ({ image, id: 1, choice, annotator: 1, annotation_id: 4, lead_time: 2.5 });
    expect(await summary({ ...TWO, 'min.json': [choice('a.jpg', 'cat'), choice('b.jpg', 'dog')] })).toEqual([
      'cat',
      'dog',
    ]);
    const stored = {
      id: 7,
      result: [result({ ...RECTANGLE, rectanglelabels: ['cat'] })],
      task: { data: { image: 's3://b/a.jpg' } },
    };
    expect(await summary({ ...TWO, 'out/7': stored })).toEqual([CAT]);
    const cell = JSON.stringify(minimal.label).replaceAll('"', '""');
    expect(await summary({ ...TWO, 'p.csv': `annotator,id,image,label\n1,1,a.jpg,"${cell}"` })).toEqual([CAT]);
  });

  it('gives back the runs of any brush mask, and nothing for a stream that is cut short', () =>
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 9000 }), { minLength: 2, maxLength: 9 }), (runs) => {
        const pixels = runs.reduce((a, b) => a + b);
        expect(brushRuns(packBrush(runs), pixels)).toEqual(runs);
        expect(brushRuns(packBrush(runs).slice(0, -5), pixels)).toBeUndefined();
      }),
    ));
});

describe('VIA', () => {
  const RECT = { name: 'rect', x: 10, y: 20, width: 30, height: 40 };
  const POLYGON = { name: 'polygon', all_points_x: [10, 40, 25], all_points_y: [20, 20, 60] };
  const region = (shape_attributes, region_attributes) => ({ shape_attributes, region_attributes });
  const entry = (filename, regions, file_attributes = {}) => ({
    [`${filename}123`]: { filename, size: 123, regions, file_attributes },
  });

  it.each<any>([
    ['an export', 'via.json', entry('a.jpg', [region(RECT, { animal: 'cat' }), region(POLYGON, { animal: 'dog' })])],
    [
      'a project with checkboxes',
      'via.json',
      {
        _via_settings: {},
        _via_img_metadata: entry('a.jpg', [
          region(RECT, { note: 'x', class: { cat: true } }),
          region(POLYGON, { class: { dog: true } }),
        ]),
      },
    ],
    [
      'version 1',
      'via_region_data.json',
      entry('a.jpg', { 0: region(RECT, { name: 'cat' }), 1: region(POLYGON, { name: 'dog' }) }),
    ],
    [
      'CSV',
      'via.csv',
      '#filename,file_size,file_attributes,region_count,region_id,region_shape_attributes,region_attributes\n' +
        [
          [RECT, 'cat'],
          [POLYGON, 'dog'],
        ]
          .map(
            ([shape, kind], at) =>
              `a.jpg,123,"{}",2,${at},${[shape, { kind }].map((it) => `"${JSON.stringify(it).replaceAll('"', '""')}"`)}`,
          )
          .join('\n'),
    ],
    [
      'version 3',
      'via3.json',
      {
        project: { vid_list: ['1'] },
        attribute: { 1: { aname: 'animal', options: { 0: 'cat', 1: 'dog' } } },
        file: { 5: { fid: '5', fname: 'a.jpg' } },
        metadata: {
          m: { vid: '1', xy: [2, 10, 20, 30, 40], av: { 1: '0' } },
          n: { vid: '1', xy: [7, 10, 20, 40, 20, 25, 60], av: { 1: '1' } },
        },
        view: { 1: { fid_list: ['5'] } },
      },
    ],
  ])('reads %s', async (_, path, contents) => {
    const dataset = await open({ ...TWO, [path]: contents });
    expect([summaryOf(dataset), shapesOf(dataset)]).toEqual([[`${CAT}; ${DOG}`], [undefined, TRIANGLE]]);
  });

  it('asks which attribute is the label, and reads those of files', async () => {
    const answers = await answersTo({
      ...TWO,
      'v.json': entry('a.jpg', [region(RECT, { animal: 'cat', pose: 'dog' })]),
    });
    expect(answers.map(Object.values)).toEqual([[CAT], [DOG]]);
    expect(
      await summary({
        ...TWO,
        'v.json': { ...entry('a.jpg', [], { pet: 'cat' }), ...entry('b.jpg', [], { pet: 'dog' }) },
      }),
    ).toEqual(['cat', 'dog']);
  });
});

describe("the Hugging Face hub's metadata.jsonl", () => {
  const lines = (...records) =>
    records.map((record, at) => JSON.stringify({ file_name: `${'ab'[at]}.jpg`, ...record })).join('\n');

  it('reads labels, lists of them, and objects with the names in the dataset card', async () => {
    expect(
      await summary({ ...TWO, 'metadata.jsonl': lines({ label: 'cat', text: 'A cat, asleep.' }, { label: 'dog' }) }),
    ).toEqual(['cat', 'dog']);
    expect(await summary({ ...TWO, 'metadata.jsonl': lines({ labels: ['cat', 'dog'] }, { labels: [] }) })).toEqual([
      'cat; dog',
      '',
    ]);
    const objects = lines(
      {
        objects: {
          bbox: [
            [10, 20, 30, 40],
            [10.0, 20, 30, 40],
          ],
          categories: [0, 1],
        },
      },
      { objects: { bbox: [], categories: [] } },
    );
    const card =
      "---\ndataset_info:\n  features:\n    dtype:\n      class_label:\n        names:\n          '0': cat\n          '1': dog\n  splits: []\n---\n# Pets";
    expect(
      await summary({ ...images('train/a.jpg', 'train/b.jpg'), 'train/metadata.jsonl': objects, 'README.md': card }),
    ).toEqual([`${CAT}; ${DOG}`, '']);
  });

  it('refuses captions, names a broken line, and asks for absent images', async () => {
    expect((await failureOf({ ...TWO, 'metadata.jsonl': lines({ text: 'A cat.' }) })).message).toContain('captions');
    expect((await failureOf({ ...TWO, 'metadata.jsonl': `${lines({ label: 1 })}\n{"file_` })).message).toMatch(
      /^Line 2 of metadata\.jsonl/,
    );
    expect((await failureOf({ 'metadata.jsonl': lines({ label: 1 }) })).code).toBe('no-images');
  });
});

it('reads KITTI without its unlabelled regions and calibration', async () => {
  const files = {
    ...images('training/image_2/000000.png', 'training/image_2/000001.png', 'testing/image_2/000000.png'),
    'training/label_2/000000.txt':
      'Person_sitting 0.00 0 -0.20 10.00 20.00 40.00 60.00 1.89 0.48 1.20 1.84 1.47 8.41 0.01\nDontCare -1 -1 -10 1 2 3 4 -1 -1 -1 -1000 -1000 -1000 -10',
    'training/label_2/000001.txt': '',
    'training/calib/000000.txt': 'P0: 7.07e+02 0 6.04e+02 0 0 7.07e+02 1.8e+02 0 0 0 1 0',
  };
  expect(await summary(files)).toEqual(['Person_sitting 10,20,30,40', '']);
});

it("reads Edge Impulse's info.labels, once although each folder has a copy", async () => {
  const file = (path, category, label, boundingBoxes = undefined as any) => ({
    path,
    category,
    label: { type: 'label', label },
    boundingBoxes,
  });
  const list = (...files) => ({ version: 1, files });
  const labelled = {
    'info.labels': list(
      file('training/a.jpg', 'training', 'cat'),
      file('training/c.jpg', 'training', 'dog'),
      file('testing/b.jpg', 'testing', 'dog'),
    ),
    'testing/info.labels': list(file('b.jpg', 'testing', 'dog')),
    'training/info.labels': list(file('a.jpg', 'training', 'cat'), file('c.jpg', 'training', 'dog')),
  };
  expect(await summary({ ...images('training/a.jpg', 'training/c.jpg', 'testing/b.jpg'), ...labelled })).toEqual([
    'test: dog',
    'cat',
    'dog',
  ]);
  const box = [{ label: 'cat', x: 10, y: 20, width: 30, height: 40 }];
  expect(
    await summary({
      ...TWO,
      'info.labels': list(file('a.jpg', 'training', 'cat', box), file('b.jpg', 'testing', 'cat', box)),
    }),
  ).toEqual([CAT, `test: ${CAT}`]);
});

describe.skipIf(!hasTestData)('public files with outlines and masks', () => {
  const openFolder = (name) => openDataset(folderSource(testDataPath(`formats/masks/${name}`)));
  const expected = (name) => JSON.parse(readFileSync(testDataPath(`formats/masks/${name}/expected.json`), 'utf8'));

  it.each(['labelme', 'cvat', 'coco-rle', 'yolo-seg'])('keeps a shape for each object of %s', async (name) => {
    const dataset = await openFolder(name);
    const wanted = Object.entries<any>(expected(name)).filter(([, it]) => it.objects);
    expect(wanted.length).toBeGreaterThan(1);
    for (const [file, { objects }] of wanted) {
      const { boxes } = allSamples(dataset).find((sample) => sample.file.path.endsWith(file.split('/').at(-1)!))!;
      expect(boxes.filter(({ shape }) => shape)).toHaveLength(
        objects.filter(({ label }) => label !== '__ignore__').length,
      );
    }
  });
});
