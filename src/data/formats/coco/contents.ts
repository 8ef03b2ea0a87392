import { append } from '../../collections';
import type { CocoId } from '../../dataset';
import { parseNumber } from '../../sources/numbers';
import { boxAroundTurned, boxFrom } from '../boxes';
import type { JsonObject, ListHandlers } from '../json-stream';
import type { RawBox } from '../reader';
import { boxOfSegmentation } from './segmentation';

export interface CocoImage {
  id: CocoId;
  name: string;
  declared?: { width: number; height: number };
}

export interface CocoCategory {
  id: CocoId;
  name: string;
  parent: string;
}

/** What is kept of a COCO file. The lists may come in any order, so `label` is still a category's id, as text. */
export class CocoContents {
  readonly lists = new Set<string>();
  readonly images: CocoImage[] = [];
  readonly categories: CocoCategory[] = [];
  /** By image id, as text. */
  readonly boxes = new Map<string, RawBox[]>();
  /** Annotations with a category and no usable shape, by image id. */
  readonly labels = new Map<string, string[]>();
  readonly kinds = new Set<'captions' | 'panoptic' | 'keypoints' | 'shapes'>();

  readonly handlers: ListHandlers = {
    images: (items) => this.take('images', items, (item) => this.addImage(item)),
    categories: (items) => this.take('categories', items, (item) => this.addCategory(item)),
    annotations: (items) => this.take('annotations', items, (item) => this.addAnnotation(item)),
  };

  private take(list: string, items: JsonObject[], add: (item: JsonObject) => void): void {
    this.lists.add(list);
    items.forEach(add);
  }

  private addImage(image: JsonObject): void {
    const name = image.file_name || image.filename || image.path || image.coco_url;
    const [width, height] = [parseNumber(image.width), parseNumber(image.height)];
    if (!name) return;
    this.images.push({
      id: (image.id ?? image.image_id) as CocoId,
      name: String(name),
      declared: width > 0 && height > 0 ? { width, height } : undefined,
    });
  }

  private addCategory({ id, name, supercategory }: JsonObject): void {
    this.categories.push({
      id: id as CocoId,
      name: String(name ?? '').trim() || String(id),
      parent: String(supercategory),
    });
  }

  private addAnnotation(annotation: JsonObject): void {
    if ('caption' in annotation) return void this.kinds.add('captions');
    if ('segments_info' in annotation) return void this.kinds.add('panoptic');
    if (Array.isArray(annotation.keypoints) && annotation.keypoints.length > 0) this.kinds.add('keypoints');
    const [imageId, label] = [String(annotation.image_id), String(annotation.category_id)];
    const numbers = Array.isArray(annotation.bbox) ? annotation.bbox.flat().map(parseNumber) : [];
    if (numbers.length > 0) this.kinds.add('shapes');
    const given = numbers.length === 4 && numbers.every(Number.isFinite) ? boxFrom(numbers, 'xywh', label) : undefined;
    const box =
      given && given.width * given.height > 0
        ? boxAroundTurned(given, parseNumber((annotation.attributes as JsonObject | undefined)?.rotation))
        : (boxOfSegmentation(annotation.segmentation, label) ?? given);
    if (!box) return append(this.labels, imageId, label);
    const crowd = annotation.iscrowd === true || parseNumber(annotation.iscrowd) === 1;
    const area = parseNumber(annotation.area);
    const { x, y, width, height } = box;
    append(this.boxes, imageId, { x, y, width, height, label, crowd, area: area > 0 ? area : width * height });
  }
}
