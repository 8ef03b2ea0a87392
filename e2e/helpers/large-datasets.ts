// Writes datasets of a real size. Their images are one JPEG, made distinct by a comment in each file.
import { closeSync, mkdirSync, openSync, writeFileSync, writeSync } from 'node:fs';
import path from 'node:path';
import type { Page } from '@playwright/test';
import { Random } from '../../src/common/random';
import { zipFolder } from './datasets';

const [WIDTH, HEIGHT] = [640, 480];
const CLASSES = 80;
/** COCO's training set has 118,287 images and 860,001 boxes in 450 MB. */
const BOXES_PER_IMAGE = 860_001 / 118_287;
const POLYGON_NUMBERS = 60;

export async function drawJpeg(page: Page) {
  const bytes = await page.evaluate(
    async ([width, height]) => {
      const context = new OffscreenCanvas(width, height).getContext('2d')!;
      const gradient = context.createLinearGradient(0, 0, width, height);
      gradient.addColorStop(0, 'teal');
      gradient.addColorStop(1, 'gold');
      context.fillStyle = gradient;
      context.fillRect(0, 0, width, height);
      return [
        ...new Uint8Array(
          await (await context.canvas.convertToBlob({ type: 'image/jpeg', quality: 0.6 })).arrayBuffer(),
        ),
      ];
    },
    [WIDTH, HEIGHT],
  );
  return Buffer.from(bytes);
}

function writeCopy(file: string, jpeg: Buffer, index: number) {
  const comment = Buffer.from([0xff, 0xfe, 0, 14, ...Buffer.from(String(index).padStart(12))]);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, Buffer.concat([jpeg.subarray(0, 2), comment, jpeg.subarray(2)]));
}

export function writeFolders(folder: string, jpeg: Buffer, count: number) {
  for (let index = 0; index < count; index++) {
    writeCopy(path.join(folder, `class-${index % CLASSES}`, `${Math.floor(index / CLASSES)}.jpg`), jpeg, index);
  }
  return folder;
}

export function writeZip(folder: string, jpeg: Buffer, count: number) {
  return zipFolder(writeFolders(folder, jpeg, count));
}

/** COCO's own layout, with as many boxes an image and as many bytes a box. */
export function writeCoco(folder: string, jpeg: Buffer, count: number) {
  const random = new Random('coco');
  const number = (high: number) => Number(random.uniform(1, high).toFixed(2));
  mkdirSync(path.join(folder, 'annotations'), { recursive: true });
  const file = openSync(path.join(folder, 'annotations', 'instances_train2017.json'), 'w');
  const writeList = (opening: string, length: number, item: (id: number) => object) => {
    writeSync(file, opening);
    for (let id = 0; id < length; id++) writeSync(file, (id > 0 ? ',' : '') + JSON.stringify(item(id)));
  };
  writeList('{"images":[', count, (id) => {
    const name = `${String(id).padStart(12, '0')}.jpg`;
    writeCopy(path.join(folder, 'train2017', name), jpeg, id);
    return { id, file_name: name, width: WIDTH, height: HEIGHT, license: 1, date_captured: '2013-11-14 11:18:45' };
  });
  writeList('],"annotations":[', Math.round(count * BOXES_PER_IMAGE), (id) => ({
    segmentation: [Array.from({ length: POLYGON_NUMBERS }, () => number(HEIGHT))],
    area: number(9000),
    iscrowd: 0,
    image_id: random.integer(count),
    bbox: [number(WIDTH / 2), number(HEIGHT / 2), number(WIDTH / 2), number(HEIGHT / 2)],
    category_id: random.integer(CLASSES),
    id,
  }));
  writeList('],"categories":[', CLASSES, (id) => ({ id, name: `class-${id}` }));
  writeSync(file, ']}');
  closeSync(file);
  return folder;
}
