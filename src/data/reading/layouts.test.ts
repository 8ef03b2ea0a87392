// Other forms of each kind of dataset in cases.test.ts: other names, columns, nesting, units and separators.
import { describe, expect, it } from 'vitest';
import { each, mask, photo, summary, turnedJpeg } from '../testing/layouts';
import { failureOf, image, images, zipOf } from '../testing/sources';

const NAMES = ['a1', 'a2', 'a3', 'a4'];
const CLASSES = ['cat', 'dog', 'cat', 'dog'];
const FLAT = images(NAMES.map((name) => `${name}.jpg`));
const BOXES = CLASSES.map((name) => `${name} 50,20,40,50`);
const FOLDERS = images('cat/a1.jpg', 'cat/a2.jpg', 'dog/b1.jpg', 'dog/b2.jpg');
const TRAIN = images('train/cat/a1.jpg', 'train/dog/b1.jpg');
const BY_FOLDER = ['cat', 'cat', 'dog', 'dog'];
const HELD_OUT = ['cat', 'test: cat', 'dog', 'test: dog'];

/** A table with a row for each of the four images. */
const table = (header, row, name = 'a.csv') => ({
  ...FLAT,
  [name]: [header, ...NAMES.map((stem, at) => row(stem, CLASSES[at], at))].filter(Boolean).join('\n'),
});
const coco = (annotation, top = {}, picture = {}) => ({
  ...top,
  images: NAMES.map((name, id) => ({ id, file_name: `${name}.jpg`, ...picture })),
  categories: ['cat', 'dog'].map((name, id) => ({ id, name })),
  annotations: NAMES.map((_, id) => ({ image_id: id, category_id: id % 2, ...(annotation[id] ?? annotation) })),
});
const withCoco = (annotation, top = {}) => ({ ...FLAT, 'a.json': coco(annotation, top) });
const sidecars = (extension, make) =>
  each(NAMES, (name, at) => [`notes/${name}.${extension}`, make(CLASSES[at], at, name)]);
const yolo = (numbers = '0.7 0.5625 0.4 0.625', others: any = { 'classes.txt': 'cat\ndog' }) => ({
  ...FLAT,
  ...sidecars('txt', (_, at) => `${at % 2} ${numbers}`),
  ...others,
});
const named = (others) => yolo(undefined, others);
const MANY = Array.from({ length: 25 }, (_, at) => `p${at}`);
const many = (extension, make) => ({
  ...images(MANY.map((name) => `img/${name}.jpg`)),
  ...each(MANY, (name) => [`ann/${name}.${extension}`, make(`${name}.jpg`)]),
});
const turned = (json) => ({ ...each(NAMES, (name, at) => [`${name}.jpg`, turnedJpeg(at)]), 'a.json': json });
const STORED_SIZE = { width: 100, height: 80 };
const withMasks = (pathOf) =>
  Object.assign(
    {},
    ...['cat/p1', 'cat/p2', 'dog/p3', 'dog/p4'].map((path, at) => ({
      [`${path}.png`]: photo(at),
      [pathOf(...path.split('/'))]: mask(at),
    })),
  );
const pairs = (photoPath, maskPath) =>
  Object.assign({}, ...[1, 2, 3].map((at) => ({ [photoPath(at)]: photo(at), [maskPath(at)]: mask(at) })));
const KITTI = (name) => `${name} 0.00 0 -1.5 50 20 90 70 1 1 3 0 1 46 -1`;

/** Datasets that allow one reading, which is taken without a question. */
const CLEAR: Record<string, [files: object, expected: string[]]> = {
  ...each(
    [
      'startX,startY,endX,endY',
      'top_left_x,top_left_y,bottom_right_x,bottom_right_y',
      'col_min,row_min,col_max,row_max',
      'left_px,top_px,right_px,bottom_px',
      'Box.TL.X,Box.TL.Y,Box.BR.X,Box.BR.Y',
    ],
    (header) => [
      `the box columns ${header}`,
      [table(`file,label,${header}`, (name, label) => `${name}.jpg,${label},50,20,90,70`), BOXES],
    ],
  ),
  'a corner and a size under other names': [
    table('img;name;pos_x;pos_y;box_w;box_h', (name, label) => `${name};${label};50;20;40;50`),
    BOXES,
  ],
  'rows before columns': [
    table('file,class,y_from,y_to,x_from,x_to', (name, label) => `${name},${label},20,70,50,90`),
    BOXES,
  ],

  'a cell of boxes with bars and labels': [
    table('id,objects', (name, label) => `${name},${label} 50 20 90 70|dog 1 2 30 9`),
    BOXES.map((box) => `${box}; dog 1,2,29,7`),
  ],
  'a cell of nested lists beside one of labels': [
    table('id,boxes,labels', (name, label) => `${name},"[[50, 20, 90, 70], [1, 2, 30, 9]]","['${label}', 'dog']"`),
    BOXES.map((box) => `${box}; dog 1,2,29,7`),
  ],
  'a cell of Python dicts': [
    table(
      'image_id,annotations',
      (name, label, at) =>
        `${name},"${at ? `[{'x': 50, 'y': 20, 'width': 40, 'height': 50, 'class': '${label}'}]` : '[]'}"`,
    ),
    BOXES.with(0, ''),
  ],
  'a cell of scores and boxes': [
    table('ImageId,PredictionString', (name) => `${name},1.0 60 45 20 10 0.5 2 3 9 9`),
    Array(4).fill('object 60,45,20,10; object 2,3,9,9'),
  ],
  'a cell that may say no_box': [
    table('image_name,BoxesString', (name, _, at) => `${name},${at ? '50 20 90 70;5 6 70 60' : 'no_box'}`),
    ['', ...Array(3).fill('object 50,20,40,50; object 5,6,65,54')],
  ],
  "Keras YOLO's list, with several boxes and none": [
    {
      ...table(
        '',
        (name, _, at) => (at ? `/old/${name}.jpg 50,20,90,70,${at % 2} 1,2,30,9,1` : `/old/${name}.jpg`),
        'train.txt',
      ),
      'model_data/voc_classes.txt': 'cat\ndog',
    },
    ['', ...BOXES.slice(1).map((box) => `${box}; dog 1,2,29,7`)],
  ],
  'boxes that go on along the line': [
    table('', (name, label, at) => `${name}.jpg 50 20 90 70 ${label}${at ? '' : ' 1 2 30 9 dog'}`, 'list.txt'),
    BOXES.with(0, `${BOXES[0]}; dog 1,2,29,7`),
  ],

  ...each(
    Object.entries({
      'categories.txt': 'cat\ndog\n',
      'meta/vocabulary.txt': 'cat\ndog',
      'label_map.json': { cat: 0, dog: 1 },
      'notes.json': {
        categories: [
          { id: 1, name: 'dog' },
          { id: 0, name: 'cat' },
        ],
      },
      'class_dict.csv': 'sep=;\nOur classes\nid;name;r\n0.0;cat;9;\n1.0;"dog";9;',
      'categories.csv': 'name\ncat\ndog',
      'id2label.json': { 0: 'cat', 1: 'dog' },
      'classes.csv': 'name,id\ndog,1\ncat,0',
      'map.pbtxt': "item {\n id: 0\n name: 'cat'\n}\nitem {\n id: 1\n name: 'dog'\n}",
      'config.yaml': 'classes:\n  - cat\n  - dog',
    }),
    ([path, contents]) => [`class names in ${path}`, [named({ [path]: contents }), BOXES]],
  ),
  'names for a table that counts from 1': [
    { ...table('id,label', (name, _, at) => `${name},${1 + (at % 2)}`), 'class_names.txt': 'cat\ndog' },
    CLASSES,
  ],
  'notes that are no class names': [
    named({ 'notes.txt': 'check again\nask about licence' }),
    BOXES.map((box, at) => box.replace(/\w+/, `${at % 2}`)),
  ],

  'a COCO bbox of named corners': [withCoco({ bbox: { ymin: 20, xmin: 50, ymax: 70, xmax: 90 } }), BOXES],
  'a COCO bbox of left, top, w and h': [withCoco({ bbox: { left: '50', top: '20', w: '40', h: '50' } }), BOXES],
  'a COCO bbox as text': [withCoco({ bbox: '[50, 20, 40, 50]' }), BOXES],
  'a COCO box under another key': [withCoco({ region: [50, 20, 40, 50] }), BOXES],
  'a COCO box spread over the annotation': [withCoco({ x: 50, y: 20, width: 40, height: 50 }), BOXES],
  'COCO corners by the name of their mode': [
    withCoco({ bbox: [50, 20, 90, 70], bbox_mode: 'BoxMode.XYXY_ABS' }),
    BOXES,
  ],
  'COCO corners by a note on the file': [
    withCoco({ bbox: [50, 20, 90, 70] }, { info: { bbox_format: 'xyxy' } }),
    BOXES,
  ],
  'COCO corners by their areas': [withCoco({ bbox: [50, 20, 90, 70], area: 2000 }), BOXES],
  'COCO corners by their outlines': [
    withCoco({ bbox: [50, 20, 90, 70], segmentation: [[50, 20, 90, 20, 70, 70]] }),
    BOXES,
  ],
  'COCO in the mode that it usually has': [withCoco({ bbox: [50, 20, 40, 50], bbox_mode: 1 }), BOXES],

  'many Create ML files in a folder of their own': [
    many('json', (name) => [
      { imagefilename: name, annotation: [{ label: 'cat', coordinates: { x: 70, y: 45, width: 40, height: 50 } }] },
    ]),
    Array(25).fill(BOXES[0]),
  ],
  'a COCO file for each of many images': [
    many('json', (name) => ({
      images: [{ id: 0, file_name: name }],
      categories: [{ id: 0, name: 'cat' }],
      annotations: [{ image_id: 0, category_id: 0, bbox: [50, 20, 40, 50] }],
    })),
    Array(25).fill(BOXES[0]),
  ],
  'a table for each of many images': [
    many('csv', (name) => `file,label,x1,y1,x2,y2\n${name},cat,50,20,90,70`),
    Array(25).fill(BOXES[0]),
  ],

  'upright boxes, of which one shows it': [
    turned(coco({ bbox: [5, 6, 7, 8], 2: { bbox: [5, 85, 7, 8] } }, {}, STORED_SIZE)),
    ['cat 5,6,7,8', 'dog 5,6,7,8', 'cat 5,85,7,8', 'dog 5,6,7,8'],
  ],
  'upright boxes that Label Studio signed': [
    turned({ ...coco({ bbox: [5, 6, 7, 8] }, {}, STORED_SIZE), info: { contributor: 'Label Studio' } }),
    CLASSES.map((name) => `${name} 5,6,7,8`),
  ],
  'boxes on the stored pixels': [
    turned(coco({ bbox: [85, 6, 7, 8] }, {}, STORED_SIZE)),
    CLASSES.map((name) => `${name} 66,85,8,7`),
  ],

  'validation images in a folder called images': [
    { ...TRAIN, ...images('valid/images/v1.jpg', 'valid/images/v2.jpg') },
    ['cat', 'dog'],
  ],
  'validation images in numbered parts': [
    { ...TRAIN, ...images('val/part1/v1.jpg', 'val/part2/v2.jpg', 'test/0/t.jpg') },
    ['cat', 'dog'],
  ],
  'a flat test folder beside the classes': [{ ...FOLDERS, ...images('test/t1.jpg') }, BY_FOLDER],
  'a folder of unlabelled images': [{ ...FOLDERS, ...images('_Unlabeled/u.jpg', 'to sort/v.jpg') }, BY_FOLDER],
  'a placeholder in a table': [
    table('id,label', (name, label, at) => `${name},${at > 2 ? 'unlabelled' : label}`),
    CLASSES.slice(0, 3),
  ],
  'bottles with and without a label': [images('label/1.jpg', 'no_label/1.jpg'), ['label', 'no_label']],

  'Create ML in fractions': [
    {
      ...FLAT,
      'a.json': NAMES.map((name, at) => ({
        image: `${name}.jpg`,
        annotations: [{ label: CLASSES[at], coordinates: { x: 0.7, y: 0.5625, width: 0.4, height: 0.625 } }],
      })),
    },
    BOXES,
  ],
  'VOC with some files in fractions': [
    {
      ...FLAT,
      ...sidecars('xml', (label, at) => {
        const corners = (at % 2 ? [50, 20, 90, 70] : [0.5, 0.25, 0.9, 0.875]).map(
          (value, side) =>
            `<${['xmin', 'ymin', 'xmax', 'ymax'][side]}>${value}</${['xmin', 'ymin', 'xmax', 'ymax'][side]}>`,
        );
        return `<annotation><object><name>${label}</name><bndbox>${corners.join('')}</bndbox></object></annotation>`;
      }),
    },
    BOXES,
  ],

  'a header one short, with tabs': [
    table('cat\tdog\told', (name, _, at) => `${name}.jpg\t${1 - (at % 2)}\t${at % 2}\t${Number(at > 2)}`, 'a.tsv'),
    CLASSES.with(3, 'dog; old'),
  ],
  'a header one short, over two columns': [
    table('4\ncat dog', (name, _, at) => `${name} ${at % 2 ? '-1 1' : '1 -1'}`, 'a.txt'),
    CLASSES,
  ],
  "R's row names": [table('"file","kind"', (name, label, at) => `"${at + 11}","${name}.jpg","${label}"`), CLASSES],
  'a whole header with spaces': [
    table('image class xmin ymin xmax ymax', (name, label) => `${name}.jpg ${label} 50 20 90 70`, 'a.txt'),
    BOXES,
  ],
  'labels that end in a number': [
    table('', (name, _, at) => `${name}.jpg class ${at % 2}`, 'a.txt'),
    ['class 0', 'class 1', 'class 0', 'class 1'],
  ],
  'lists of class numbers': [
    table('', (name, _, at) => `${name}.jpg ${['3 7', '3', '1 3 7 12', '7'][at]}`, 'a.txt'),
    ['3; 7', '3', '1; 3; 7; 12', '7'],
  ],

  'labels before a number': [
    images('big_cat_1.jpg', 'big_cat_22.jpg', 'Dog_1.jpg', 'Dog_2.jpg'),
    ['Dog', 'Dog', 'big_cat', 'big_cat'],
  ],
  'labels as Windows numbers them': [images('cat (1).jpg', 'cat (2).jpg', 'dog (1).jpg', 'dog (2).jpg'), BY_FOLDER],
  'labels after a number': [images('001-cat.jpg', '002-dog.jpg', '003-cat.jpg', '004-dog.jpg'), CLASSES],
  'labels between other parts': [
    images('IMG_cat_01.jpg', 'IMG_cat_02.jpg', 'IMG_dog_03.jpg', 'IMG_dog_04.jpg'),
    BY_FOLDER,
  ],
  'labels before an id, in splits': [
    images(
      'training/cat.3f2a.jpg',
      'training/cat.9bc1.jpg',
      'training/dog.77ad.jpg',
      'training/dog.0e1f.jpg',
      'testing/dog.5a5b.jpg',
      'testing/12.jpg',
    ),
    ['test: dog', ...BY_FOLDER],
  ],
  'labels in the names, in batches': [
    images('batch1/cat1.jpg', 'batch1/dog1.jpg', 'batch2/cat2.jpg', 'batch2/dog2.jpg'),
    CLASSES,
  ],

  'masks with a second suffix': [withMasks((folder, name) => `${folder}/${name}_mask_1.png`), BY_FOLDER],
  'masks with a prefix': [withMasks((folder, name) => `${folder}/seg-${name}.png`), BY_FOLDER],
  'masks with an unknown suffix': [withMasks((folder, name) => `${folder}/${name}-lesion.png`), BY_FOLDER],
  'masks in a folder inside each class': [withMasks((folder, name) => `${folder}/GT/${name}.png`), BY_FOLDER],
  'masks in a tree of their own': [withMasks((folder, name) => `ground_truth/${folder}/${name}_mask.png`), BY_FOLDER],
  'faces with and without a mask': [
    { 'face/1.png': photo(1), 'mask/1.png': photo(2), 'mask/2_mask.png': photo(3), 'face/2.png': photo(4) },
    ['face', 'face', 'mask', 'mask'],
  ],

  'sample zips downloaded twice': [
    {
      'Class 1-samples.zip': zipOf(images('0.jpg')),
      'Class 1-samples (1).zip': zipOf(images('1.jpg')),
      'cup/x.jpg': image('x'),
    },
    ['Class 1', 'Class 1', 'cup'],
  ],
  'an unpacked Teachable Machine project': [
    { ...images('p/Class 1-!-0.jpg', 'p/a.b-c-!-0.jpg'), 'p/manifest.json': { type: 'image' } },
    ['Class 1', 'a.b-c'],
  ],
  'two Teachable Machine projects': [
    each(['one.tm', 'two.TM'], (path) => [path, zipOf(images('cat-!-0.jpg', 'dog-!-0.jpg'))]),
    CLASSES,
  ],

  'remarks on one image': [{ ...FOLDERS, 'docs/qa.tsv': 'path\tflags\ncat/a1.jpg\tblurry|dark' }, BY_FOLDER],
  'facts about every file': [
    {
      ...FOLDERS,
      'meta.json': Object.keys(FOLDERS).map((file, at) => ({ file, photographer: `n${at % 2}`, width: 100 })),
    },
    BY_FOLDER,
  ],
  'a table that agrees in one of its columns': [
    { ...FOLDERS, 'm.csv': 'id,site,dx\na1,n,c\na2,s,c\nb1,n,d\nb2,s,d' },
    BY_FOLDER,
  ],
  'measurements that are no boxes': [
    table(
      'id,label,age,weight,pulse,score',
      (name, label, at) => `${name},${label},${40 + at},${60 + at},${9 + at},${3 * at}`,
    ),
    CLASSES,
  ],

  'a flag for test images': [
    table('id,label,is_test', (name, label, at) => `${name},${label},${at > 1}`),
    ['cat', 'dog', 'test: cat', 'test: dog'],
  ],
  'a column for each split': [
    table(
      'id,label,train,val,test',
      (name, label, at) => `${name},${label},${['1,0,0', '1,0,0', '0,1,0', '0,0,1'][at]}`,
    ),
    ['cat', 'dog', 'val: cat', 'test: dog'],
  ],
  'splits under any header': [
    table('id,kind,role', (name, label, at) => `${name},${label},${at > 2 ? 'dev' : 'TRAIN'}`),
    CLASSES.with(3, 'val: dog'),
  ],
  'numbered splits': [
    table('id,label,partition', (name, label, at) => `${name},${label},${[0, 0, 1, 2][at]}`),
    ['cat', 'dog', 'val: cat', 'test: dog'],
  ],
  'a class called train': [
    table('id,car,train', (name, _, at) => `${name},${1 - (at % 2)},${at % 2}`),
    ['car', 'train', 'car', 'train'],
  ],

  ...each(
    Object.entries({
      'a list of the test images alone': { 'TestImages.txt': 'cat\\a2.jpg\r\ndog\\b2.jpg' },
      'lists with class numbers': { 'lists/testlist01.txt': 'cat/a2.jpg 1\ndog/b2.jpg 2' },
      'whole lists with class numbers': { 'train.txt': 'a1.jpg 0\nb1.jpg 1', 'test.txt': 'a2.jpg 0\nb2.jpg 1' },
      'JSON lists by class': {
        'meta/train.json': { cat: ['cat/a1'], dog: ['dog/b1'] },
        'meta/test.json': { cat: ['cat/a2'], dog: ['dog/b2'] },
      },
      'one JSON file of lists': { 'splits.json': { train: ['a1.jpg', 'b1.jpg'], test: ['a2.jpg', 'b2.jpg'] } },
      'a table of splits': { 'official.csv': 'path,subset\na1,train\na2,test\nb1,train\nb2,test' },
      'the first of several folds': {
        'l/train1.txt': 'a1\nb1',
        'l/test1.txt': 'a2\nb2',
        'l/train2.txt': 'a2\nb2',
        'l/test2.txt': 'a1\nb1',
      },
      'a training list that has the test images too': {
        'train.txt': 'a1\na2\nb1\nb2',
        'test.csv': 'file\na2.jpg\nb2.jpg',
      },
      "CUB's numbered images": {
        'images.txt': '1 cat/a1.jpg\n2 cat/a2.jpg\n3 dog/b1.jpg\n4 dog/b2.jpg',
        'train_test_split.txt': '1 1\n2 0\n3 1\n4 0',
      },
    }),
    ([name, lists]) => [name, [{ ...FOLDERS, ...lists }, HELD_OUT]],
  ),
  "CelebA's partition beside a table": [
    {
      ...table('id,label', (name, label) => `${name},${label}`),
      'list_eval_partition.txt': 'a1.jpg 0\na2.jpg 0\na3.jpg 1\na4.jpg 2',
    },
    ['cat', 'dog', 'val: cat', 'test: dog'],
  ],
  'a list beside COCO': [
    { ...withCoco({ bbox: [50, 20, 40, 50] }), 'sets/val.txt': 'a4' },
    BOXES.with(3, `val: ${BOXES[3]}`),
  ],
  'a list of absent test images that count from 1': [
    { ...images('train/cat/1.jpg', 'train/cat/2.jpg', 'train/dog/3.jpg'), 'test.txt': '1.jpg' },
    ['cat', 'cat', 'dog'],
  ],

  ...each(
    Object.entries({
      'a list inside it': { 'val/truth.txt': 'v1.jpg\tdog\nv2.jpg\tcat' },
      'a JSON map': { 'val_labels.json': { 'v1.jpg': 'dog', 'v2.jpg': 'cat' } },
      'numbers and a file of names': { 'val.txt': 'v1.jpg 1\nv2.jpg 0', 'synsets.txt': 'cat\ndog' },
      'one of several columns': { 'solution.csv': 'id,site,answer\nv1,n,dog\nv2,n,cat' },
    }),
    ([name, files]) => [
      `validation labelled by ${name}`,
      [
        { ...TRAIN, ...images('val/images/v1.jpg', 'val/images/v2.jpg'), ...files },
        ['cat', 'dog', 'val: dog', 'val: cat'],
      ],
    ],
  ),
  'training by a table and validation by folders': [
    {
      ...images('train/t1.jpg', 'train/t2.jpg', 'train/t3.jpg', 'val/cat/v.jpg', 'val/dog/v.jpg'),
      'train.csv': 'id,label\nt1,cat\nt2,dog\nt3,dog',
    },
    ['cat', 'dog', 'dog', 'val: cat', 'val: dog'],
  ],

  'KITTI with left and right cameras': [
    {
      ...images('left/0.png', 'left/1.png', 'right/0.png', 'right/1.png'),
      'labels/0.txt': KITTI('cat'),
      'labels/1.txt': KITTI('dog'),
    },
    BOXES.slice(0, 2),
  ],

  'keypoints with visibility': [yolo('0.7 0.5625 0.4 0.625 0.6 0.4 2 0.8 0.4 1 0 0 0'), BOXES],
  'landmarks that were not labelled': [yolo('0.7 0.5625 0.4 0.625 -1 -1 -1 -1 -1 -1'), BOXES],
  'a box, a score and a track': [yolo('0.7 0.5625 0.4 0.625 0.93 7'), BOXES],
  'an outline and a score': [yolo('0.9 0.25 0.9 0.875 0.5 0.6 0.88'), BOXES],
  'an outline, a score and a track': [yolo('0.9 0.25 0.9 0.875 0.5 0.6 0.88 12'), BOXES],
  'an oriented box and a score': [yolo('0.5 0.25 0.9 0.25 0.9 0.875 0.5 0.875 0.4'), BOXES],

  'a stale data.yaml beside the right config': [
    named({
      'data.yaml': 'train: /x/coco/tr\nnames: [person, bike, car]',
      'cfg/mine.yaml': 'train: a.txt\nnames: [cat, dog]',
      'a.txt': 'a1.jpg',
    }),
    BOXES,
  ],
  'a foreign config beside a list of names': [
    named({ 'VOC.yaml': 'train: voc/images\nnames: [plane, bike]', 'obj.names': 'cat\ndog' }),
    BOXES,
  ],
  'a config that lacks classes': [named({ 'a.yaml': 'names: [face]', 'b.yaml': 'names: [cat, dog]' }), BOXES],
};

/** Datasets that allow several readings: the words of the question, and what one of its answers must give. */
const ASKED: Record<string, [files: object, words: RegExp, expected: string[]]> = {
  'box columns in another language': [
    table('bild,label,links,oben,rechts,unten', (name, label) => `${name},${label},50,20,90,70`),
    /could be boxes/,
    BOXES,
  ],
  'numbered box columns': [
    table('id,label,c1,c2,c3,c4', (name, label) => `${name},${label},50,20,40,50`),
    /could be boxes/,
    BOXES,
  ],
  'unknown columns for both box and label': [
    table('id,teil,p,q,r,s', (name, label) => `${name},${label},50,20,90,70`),
    /could be boxes/,
    BOXES,
  ],
  'top before left': [table('', (name, label) => `${name}.jpg;20;50;70;90;${label}`), /four numbers/, BOXES],
  'left, right, top and bottom in text files': [
    { ...FLAT, ...sidecars('txt', (label) => `${label} 50 90 20 70`) },
    /four numbers/,
    BOXES,
  ],
  'COCO corners that nothing declares': [withCoco({ bbox: [50, 20, 90, 70] }), /four numbers/, BOXES],
  'YOLO corners': [yolo('0.5 0.25 0.9 0.875'), /four numbers/, BOXES],
  'corners in percent': [
    table('id,label,x1,y1,x2,y2', (name, label) => `${name},${label},50,25,90,87.5`),
    /four numbers/,
    BOXES,
  ],
  'boxes in one cell beside another column': [
    table('id,BoxesString,domain', (name, label) => `${name},50 20 90 70,${label}`),
    /one cell/,
    BOXES,
  ],
  'class folders whose boxes have no class': [
    {
      ...FOLDERS,
      'b.csv': `file,x1,y1,x2,y2\n${Object.keys(FOLDERS)
        .map((path) => `${path},5,6,7,8`)
        .join('\n')}`,
    },
    /What should the model learn/,
    BY_FOLDER,
  ],
  'a table of labels beside boxes': [
    {
      ...table('id,label', (name) => `${name},${name}`),
      ...sidecars('json', (label) => ({
        shapes: [
          {
            label,
            points: [
              [50, 20],
              [90, 70],
            ],
            shape_type: 'rectangle',
          },
        ],
      })),
    },
    /What should the model learn/,
    BOXES,
  ],
  'rows that say no': [
    table('id,label,present', (name, label, at) => `${name},${label},${at > 2 ? 'no' : 'yes'}`),
    /present/,
    CLASSES.slice(0, 3),
  ],
  'rows that are marked absent': [
    table('id,label,absent', (name, label, at) => `${name},${label},${Number(at > 2)}`),
    /absent/,
    CLASSES.slice(0, 3),
  ],
  'a row for each label that was checked': [
    table('id,class,seen', (name, _, at) => `${name},cat,${at % 2 ? -1 : 1}\n${name},dog,${at % 2 ? 1 : -1}`),
    /seen/,
    CLASSES,
  ],
  'two columns of ids under a comment': [
    table('#Image CLASS SPECIES ID', (name, _, at) => `${name}.jpg ${at + 1} ${1 + (at % 2)}`, 'list.txt'),
    /Several columns/,
    ['1', '2', '3', '4'],
  ],
  'four columns of ids': [
    table('', (name, _, at) => `${name} ${at + 1} ${1 + (at % 2)} 1 ${at >> 1}`, 'list.txt'),
    /Several columns/,
    ['1', '2', '1', '2'],
  ],
  'a name and an id': [
    table('', (name, label, at) => `${name}.jpg ${label} ${at >> 1}`, 'list.txt'),
    /Several columns/,
    CLASSES,
  ],
  'ids of several kinds in one cell': [
    table('id,y', (name, _, at) => `${name},1 ${at}`),
    /one label or several/,
    ['1 0', '1 1', '1 2', '1 3'],
  ],
  'a table over folders named after places': [
    {
      ...images('north/a1.jpg', 'north/a2.jpg', 'south/a3.jpg', 'south/a4.jpg'),
      'm.csv': 'case,id,finding,sex\nc1,a1,cat,f\nc2,a2,dog,f\nc3,a3,cat,f\nc4,a4,dog,m',
    },
    /finding/,
    CLASSES,
  ],
  'notes on most images': [{ ...FOLDERS, 'notes.csv': 'file,tags\na1,x;y\na2,y\nb1,x' }, /folders/, BY_FOLDER],
  'folders that are batches': [
    images('batch_1/x.jpg', 'batch_2/y.jpg'),
    /parts of one collection/,
    ['batch_1', 'batch_2'],
  ],
  'names with two telling parts': [
    images(
      'cat_day_1.jpg',
      'cat_night_1.jpg',
      'dog_day_1.jpg',
      'dog_night_1.jpg',
      'cat_day_2.jpg',
      'cat_night_2.jpg',
      'dog_day_2.jpg',
      'dog_night_2.jpg',
    ),
    /Which part/,
    [...Array(4).fill('cat'), ...Array(4).fill('dog')],
  ],
  'masks that no name gives away': [
    pairs(
      (at) => `A/${at}.png`,
      (at) => `B/${at}.png`,
    ),
    /holds segmentation masks/,
    ['A', 'A', 'A', 'B', 'B', 'B'],
  ],
  "an unknown tool's XML": [
    { ...FOLDERS, 'x/a1.xml': '<doc><item kind="cat" left="5" top="6" w="7" h="8"/></doc>' },
    /a1\.xml/,
    BY_FOLDER,
  ],
  "an unknown tool's one file": [
    { ...FOLDERS, 'export.json': [{ media: { name: 'a1.jpg' }, things: [{ polygon: [{ x: 1, y: 2 }] }] }] },
    /export\.json/,
    BY_FOLDER,
  ],
  "VisDrone's lines": [{ ...FOLDERS, 'ann/a1.txt': '10,20,30,40,1,4,0,0' }, /VisDrone/, BY_FOLDER],
  "DOTA's lines": [{ ...FOLDERS, 'ann/a1.txt': '1 2 9 2 9 8 1 8 ship 0' }, /rotated/, BY_FOLDER],
  'two keypoints': [yolo('0.7 0.5625 0.4 0.625 0.75 0.5 0.7 0.7'), /keypoints/, BOXES],
  'two configs that both fit': [
    named({ 'a.yaml': 'names: [x, y]', 'b.yaml': 'names: [cat, dog]' }),
    /name the classes/,
    BOXES,
  ],
};

const REFUSED: Record<string, [files: object, words: RegExp]> = {
  'empty label files in two folders': [
    { ...FOLDERS, 'labels/a1.txt': '\n', 'labels/b1.txt': '', 'data.yaml': 'names: [x]' },
    /empty/,
  ],
  'COCO without annotations': [{ ...FLAT, 'a.json': { ...coco({}), annotations: [] } }, /no box/],
  'masks in a folder named after its split': [
    pairs(
      (at) => `train/f${at}.png`,
      (at) => `trainannot/f${at}.png`,
    ),
    /holds segmentation masks/,
  ],
  'masks with a word for each kind': [
    pairs(
      (at) => `x/image_${at}.png`,
      (at) => `y/label_${at}.png`,
    ),
    /holds segmentation masks/,
  ],
  'masks beside photos named after places': [
    pairs(
      (at) => `${at > 1 ? 'yard' : 'shed'}_${at}_sat.png`,
      (at) => `${at > 1 ? 'yard' : 'shed'}_${at}_mask.png`,
    ),
    /holds segmentation masks/,
  ],
  "two cameras' names": [images('IMG_1.jpg', 'IMG_2.jpg', 'DSC_1.jpg', 'DSC_2.jpg'), /no labels/],
  'a COCO bbox that is none': [withCoco({ bbox: { from: 'here' } }), /bbox/],
};

describe('datasets as people have them', () => {
  it.each(Object.entries(CLEAR))('reads %s', async (_, [files, expected]) =>
    expect(await summary(files)).toEqual(expected),
  );

  it.each(Object.entries(ASKED))('asks about %s', async (_, [files, words, expected]) => {
    const { question, message } = await failureOf(files);
    expect(question?.text, message).toMatch(words);
    const previewed = question.choices.filter(({ preview }) => preview?.examples.length > 0);
    expect(await Promise.all(previewed.map(({ options }) => summary(files, options).catch(String)))).toContainEqual(
      expected,
    );
  });

  it.each(Object.entries(REFUSED))('refuses %s', async (_, [files, words]) => {
    const { question, message } = await failureOf(files);
    expect([question, message]).toEqual([undefined, expect.stringMatching(words)]);
  });
});
