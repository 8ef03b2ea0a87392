// Small datasets laid out as labelling tools and competitions write them.
import { describe, expect, it } from 'vitest';
import { answersTo, failureOf, open, images, problemsOf, read } from '../testing/sources';

const [CAT, DOG] = ['cat', 'dog'].map((name) => `${name} 10,20,30,40`);
const [CAT_LINE, DOG_LINE] = [0, 1].map((number) => `${number} 0.25 0.5 0.3 0.5`);
const CORNERS = '<bndbox><xmin>10</xmin><ymin>20</ymin><xmax>40</xmax><ymax>60</ymax></bndbox>';
const xml = (name, extra = '') => `<annotation><object><name>${name}</name>${CORNERS}${extra}</object></annotation>`;
const coco = (name, extra = {}) => ({
  images: [{ id: 1, file_name: 'a.jpg' }],
  categories: [{ id: 1, name }],
  annotations: [{ image_id: 1, category_id: 1, bbox: [10, 20, 30, 40], ...extra }],
});
const yolo = (files) => ({ ...images('images/a.jpg'), 'labels/a.txt': DOG_LINE, ...files });

/** What each must read as, its annotation files, and any options. The images are those that it expects. */
const EXPORTS = {
  'CVAT, YOLO 1.1': [
    { 'train obj_Train_data/a.jpg': DOG, 'val obj_Validation_data/a.jpg': CAT },
    {
      'obj_Train_data/a.txt': DOG_LINE,
      'obj_Validation_data/a.txt': CAT_LINE,
      'obj.names': 'cat\ndog',
      'Train.txt': 'data/obj_Train_data/a.jpg',
      'Validation.txt': 'data/obj_Validation_data/a.jpg',
    },
  ],
  'CVAT, Ultralytics YOLO': [
    { 'train images/Train/a.jpg': DOG, 'val images/Validation/a.jpg': CAT },
    {
      'labels/Train/a.txt': DOG_LINE,
      'labels/Validation/a.txt': CAT_LINE,
      'data.yaml': 'Train: Train.txt\nValidation: Validation.txt\nnames:\n  0: cat\n  1: dog\npath: .',
      'Train.txt': 'data/images/Train/a.jpg',
      'Validation.txt': 'data/images/Validation/a.jpg',
    },
  ],
  'CVAT, VOC with a folder for each video': [
    { 'train JPEGImages/one/a.jpg': CAT, 'train JPEGImages/one/b.jpg': CAT, 'val JPEGImages/two/a.jpg': DOG },
    {
      'Annotations/one/a.xml': xml('cat'),
      'Annotations/one/b.xml': xml('cat'),
      'Annotations/two/a.xml': xml('dog'),
      'ImageSets/Main/Train.txt': 'one/a',
      'ImageSets/Main/default.txt': 'one/b',
      'ImageSets/Main/Validation.txt': 'two/a',
      'labelmap.txt': '# label:color_rgb:parts:actions\nbackground:0,0,0::\ncat:9,9,9::',
    },
  ],
  'CVAT, a turned box in COCO': [
    { 'train images/default/a.jpg': 'cat 5,25,40,30' },
    { 'annotations/instances_default.json': coco('cat', { attributes: { occluded: false, rotation: 270 } }) },
  ],
  'CVAT, a turned box in VOC': [
    { 'train a.jpg': 'cat 5,25,40,30' },
    { 'a.xml': xml('cat', '<attributes><attribute><name>rotation</name><value>90.0</value></attribute></attributes>') },
  ],
  'Label Studio, YOLO beside the original images': [
    { 'train photos/my cat.png': CAT, 'train photos/my dog.png': DOG },
    { 'labels/0f3a61c2-my_cat.txt': CAT_LINE, 'labels/my%20dog.txt': DOG_LINE, 'classes.txt': 'cat\ndog' },
  ],
  'Label Studio, CSV of choices': [
    { 'train a.jpg': 'cat; dog', 'train b.jpg': 'dog' },
    {
      'project-1.csv':
        'annotator,choice,id,image,lead_time\n' +
        '1,"{""choices"":[""cat"",""dog""]}",1,/data/upload/1/0f3a61c2-a.jpg,2.5\n' +
        '1,dog,2,/data/upload/1/77be0d19-b.jpg,3.5',
    },
  ],
  'Roboflow, YOLO': [
    { 'train train/images/a.jpg': DOG, 'val valid/images/a.jpg': CAT },
    {
      'train/labels/a.txt': DOG_LINE,
      'valid/labels/a.txt': CAT_LINE,
      'data.yaml': "train: ../train/images\nval: ../valid/images\ntest: ../test/images\nnames: ['cat', 'dog']",
    },
  ],
  'Roboflow, class columns that differ between splits': [
    { 'train train/a.jpg': 'cat', 'train train/b.jpg': 'dog', 'val valid/c.jpg': 'dog' },
    {
      'train/_classes.csv': 'filename, cat, dog\na.jpg, 1, 0\nb.jpg, 0, 1',
      'valid/_classes.csv': 'filename, dog\nc.jpg, 1',
    },
  ],
  'Ultralytics, several folders a split, on Windows': [
    { 'train images/val2012/a.jpg': DOG, 'val images/test2007/b.jpg': CAT },
    {
      'labels/val2012/a.txt': DOG_LINE,
      'labels/test2007/b.txt': CAT_LINE,
      'VOC.yaml':
        'path: "C:\\Users\\me"\ntrain:\n  - images/val2012\nval: "images\\test2007"\ntest: # none\nnames: [cat, dog]',
    },
  ],
  'YOLO with converted images': [
    { 'train images/a.jpg': CAT, 'train images/a.png.jpg': DOG },
    { 'labels/a.txt': CAT_LINE, 'labels/a.png.txt': DOG_LINE, 'classes.txt': 'cat\ndog' },
  ],
  'the Open Images toolkit': [
    { 'train a.jpg': 'Traffic light 10,20,30,40' },
    { 'Label/a.txt': 'Traffic light 10.0 20.0 40.0 60.0' },
    { boxFormat: 'xyxy' },
  ],
  'VOC with lists of image and annotation': [
    { 'train images/a.jpg': CAT, 'train images/c.jpg': CAT, 'val images/b.jpg': DOG },
    {
      'annotations/a.xml': xml('cat'),
      'annotations/b.xml': xml('dog'),
      'annotations/c.xml': xml('cat'),
      'train.txt': './images/a.jpg ./annotations/a.xml',
      'valid.txt': './images/b.jpg ./annotations/b.xml',
    },
  ],
  'VOC in split folders beside a list': [
    { 'train train/a.jpg': CAT, 'val valid/a.jpg': DOG },
    { 'train/a.xml': xml('cat'), 'valid/a.xml': xml('dog'), 'train.txt': 'train/a.jpg' },
  ],
  'VOC with lists of other images': [
    { 'train JPEGImages/a.jpg': CAT },
    { 'Annotations/a.xml': xml('cat'), 'ImageSets/Main/train.txt': '2008_000001' },
  ],
  'boxes and sizes without a header': [
    { 'train a.jpg': CAT, 'train b.jpg': DOG },
    { 'labels.csv': 'cat,20,40,60,80,a.jpg,200,160\ndog,10,20,30,40,b.jpg,100,80' },
    { boxFormat: 'xywh' },
  ],
  'box columns that an option names': [
    { 'train a.jpg': CAT },
    { 'labels.csv': 'image,label,oben,links,unten,rechts\na.jpg,cat,20,10,60,40' },
    { bboxColumns: ['links', 'oben', 'rechts', 'unten'] },
  ],
  'Kaggle, bare ids and a sample submission': [
    { 'train train/a1.png': 'pug', 'train train/b2.png': 'husky' },
    { 'labels.csv': 'id,breed\na1,pug\nb2,husky', 'sample_submission.csv': 'id,pug,husky\na1,0.5,0.5' },
  ],
};

describe('what tools write', () => {
  it.each<any>(Object.entries(EXPORTS))('reads %s', async (_, [expected, files, options]) => {
    const paths = Object.keys(expected).map((key) => key.replace(/^\w+ /, ''));
    expect(await read({ ...images(paths), ...files }, options)).toEqual(expected);
  });

  it.each([
    ['data.yaml', 'names:\n  - 0: cat\n  - 1: dog'],
    ['data.yaml', 'names:\n  0:cat\n  1:dog'],
    ['data.yaml', 'names: cat, dog'],
    ['data.yaml', '```yaml\nnames:\u00a0[cat, dog]\n```'],
    ['classes.txt', '0 cat\n1 dog'],
  ])('reads class names from %s as %j', async (name, text) =>
    expect((await open(yolo({ [name]: text }))).classes).toEqual(['cat', 'dog']),
  );

  it('keeps the splits that it knows, and lists the other words of a split column', async () => {
    const files = {
      ...images('a.jpg', 'b.jpg', 'c.jpg'),
      'all.csv': 'TRAIN,gs://bucket/a.jpg,cat\nVALIDATION,gs://bucket/b.jpg,dog\nUNASSIGNED,gs://bucket/c.jpg,dog',
    };
    expect(await read(files)).toEqual({ 'train a.jpg': 'cat', 'val b.jpg': 'dog', 'train c.jpg': 'dog' });
    expect(problemsOf(await open(files))).toEqual(['bad-annotation all.csv']);
  });

  it.each([
    ['train.csv', 'ImageId,EncodedPixels\na.jpg,1 3 10 5\nb.jpg,4 4 90 2', 'in one cell'],
    ['project-1.csv', 'id,image,label\n1,a.jpg,"[{""x"":10,""rectanglelabels"":[""cat""]}]"', 'in one cell'],
    ['annotations/a.txt', '10,20,30,40,1,4,0,0', 'VisDrone'],
  ])('does not take the numbers in %s for classes or boxes: %j', async (name, text, cause) => {
    expect(await failureOf({ ...images('a.jpg', 'b.jpg'), [name]: text })).toMatchObject({
      code: 'unsupported-annotations',
      message: expect.stringContaining(cause),
    });
  });

  const CYRILLIC = '\xea\xee\xf8\xea\xe0';
  it.each([
    ['labels.json', JSON.stringify(coco(CYRILLIC)), {}],
    [
      'labels.json',
      JSON.stringify([
        { image: 'a.jpg', annotations: [{ label: CYRILLIC, coordinates: { x: 25, y: 40, width: 30, height: 40 } }] },
      ]),
      {},
    ],
    ['a.xml', xml(CYRILLIC), {}],
    ['data.yaml', `names:\n  0: ${CYRILLIC}\n`, { 'a.txt': CAT_LINE }],
  ])('asks for the code page of %s', async (name, text, others) => {
    const files = { ...images('a.jpg'), ...others, [name]: Buffer.from(text, 'latin1') };
    expect(await answersTo(files)).toContainEqual({ 'train a.jpg': 'кошка 10,20,30,40' });
  });
});
