import { describe, expect, it } from 'vitest';
import { hasTestData, testDataPath } from '../../testing/test-data';
import { inspectDataset } from '../health/report';
import { openDataset } from '../open-dataset';
import { folderSource } from '../testing/disk';
import { contentsOf } from '../testing/sources';

const open = (folder, options = {}) => openDataset(folderSource(testDataPath(folder)), options);

// Read off the annotation files.
const COCO = ['b 2,2,3,1', 'a 0,0,1,2; b 0,0,1,9 crowd'];
const ROBOFLOW = ['label_0 2,1,3,1', 'label_1 0,0,2,4', 'label_0 0,0,1,2; label_1 0,0,9,1'];
const VOC = ['cat 1,2,2,2; person 4,5,2,2'];
const YOLO = 'label_2 0,2,4,2; label_4 3,3,2,3';
const PETS = ['dog', 'cat', 'dog', 'cat', 'cat'];
const PET_BOXES = ['dog 0,1,1,1; cat 1,2,2,1', 'cat 0,0,1,1', 'dog 0,2,2,2; dog 0,0,1,1; cat 1,1,1,1'];

describe.skipIf(!hasTestData)('public annotation files', () => {
  it.each<any>([
    ...['coco', 'coco_instances', 'coco_person_keypoints', 'coco_roboflow', 'mmdet_coco'].map((name) => [
      `coco_dataset/${name}`,
      COCO,
      {},
    ]),
    ['coco_dataset/coco_labels', ['b', 'a; b'], {}],
    ['kaggle_dataset/image_csv', PETS, {}],
    ['kaggle_dataset/image_txt', PETS, {}],
    ['kaggle_dataset/image_csv_det', PET_BOXES, {}],
    ['kaggle_dataset/image_csv_det', PET_BOXES, { trainCsv: 'ann2.csv' }],
    ['kaggle_dataset/image_csv_det', PET_BOXES, { trainCsv: 'ann3.csv', boxFormat: 'xyxy' }],
    ['kaggle_dataset/image_txt_det', PET_BOXES, { annotationFiles: ['ann.txt'], boxFormat: 'xyxy' }],
    ['kaggle_dataset/image_csv_multi_label', ['dog', 'cat', 'person', 'dog; cat', 'dog; person', 'cat; person'], {}],
    ['kaggle_dataset/relaxed_coco', ROBOFLOW.slice(0, 2), {}],
    ['kaggle_dataset/relaxed_voc1', VOC, {}],
    ['kaggle_dataset/relaxed_voc2', VOC, {}],
    ['kaggle_dataset/relaxed_yolo', ['2 0,2,4,2; 4 3,3,2,3', '1 0,2,4,2; 3 3,3,2,3'], {}],
    ['roboflow_dataset/coco', ROBOFLOW.with(2, `${ROBOFLOW[2]} crowd`), {}],
    ...['createml', 'voc', 'yolo'].map((name) => [`roboflow_dataset/${name}`, ROBOFLOW, {}]),
    ['roboflow_dataset/multiclass', ['label_0', 'label_1', 'label_0; label_1'], {}],
    ['voc_dataset/voc_dataset1', VOC, {}],
    ['voc_dataset/voc_dataset3', ['cat 1,2,2,2'], {}],
    ['yolo_dataset/annotations', [YOLO], {}],
    ['yolo_dataset/labels', [YOLO, YOLO], {}],
    ['yolo_dataset/strict', [YOLO], {}],
  ])('reads %s', async (folder, expected, options) => {
    expect(Object.values(contentsOf(await open(`formats/annotations/${folder}`, options)))).toEqual(expected);
  });

  it.each([
    ['coco_dataset/coco_captions', 'holds captions'],
    ['coco_dataset/coco_image_info', 'no annotations'],
    ['coco_dataset/coco_panoptic', 'panoptic segmentation'],
    ['coco_dataset/coco_stuff', 'stuff regions'],
    ['kaggle_dataset/image_mask', 'segmentation masks'],
    ['kaggle_dataset/image_mask_with_labelmap', 'segmentation masks'],
    ['kaggle_dataset/image_txt_det', 'ann.txt and ann_single_obj.txt'],
    ['roboflow_dataset/tfrecord', 'TFRecord'],
    ['roboflow_dataset/yolo_obb', 'rotated boxes'],
    ['voc_dataset/voc_dataset2', 'Add the images'],
  ])('explains %s', (folder, cause) => expect(open(`formats/annotations/${folder}`)).rejects.toThrow(cause));
});

describe.skipIf(!hasTestData)('public datasets', () => {
  it('bccd has 3 classes and 2 empty boxes', async () => {
    const { classes, splits, problems } = inspectDataset(await open('datasets/bccd'));
    expect(classes).toEqual(['Platelets', 'RBC', 'WBC']);
    expect(splits).toEqual({
      train: { images: 255, boxes: 3448 },
      val: { images: 73, boxes: 967 },
      test: { images: 36, boxes: 471 },
    });
    expect(problems.filter(({ kind }) => kind === 'empty-box')).toHaveLength(2);
  });

  it('flowers has one photo filed twice', async () => {
    const { splits, problems } = inspectDataset(await open('datasets/flowers'));
    expect(splits).toEqual({ train: { images: 680 }, val: { images: 170 } });
    expect(problems).toMatchObject([
      {
        kind: 'duplicate-across-classes',
        file: 'train/roses/15922772266_1167a06620.jpg',
        related: ['train/tulips/15922772266_1167a06620.jpg'],
      },
    ]);
  });
});
