import { append } from '../../collections';
import type { CocoId } from '../../dataset';
import type { BoxFormat } from '../../reading/dataset-reading';
import { parseNumber } from '../../sources/numbers';
import { BOX_FIELD, boxIn, headerKey } from '../box-names';
import { boxAroundTurned, writtenBox } from '../boxes';
import type { JsonObject, ListHandlers } from '../json-stream';
import type { RawBox } from '../reader';
import { boxOfSegmentation, shapeOfSegmentation } from './segmentation';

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

const BOXES_TO_WEIGH = 1000;

/** Detectron2's `BoxMode` counts from 0 in this order, each absolute and then relative. */
const BOX_MODES: BoxFormat[] = ['xyxy', 'xywh', 'xyxy', 'xywh'];

/** The order that a `bbox_mode` or `bbox_format` gives. */
export function formatNamed(mode: unknown): BoxFormat | undefined {
  if (mode == null) return undefined;
  const name = headerKey(String(mode));
  if (/cxcywh|yolo|cent(er|re)/.test(name)) return 'cxcywh';
  if (/xyxy|x1y1x2y2|voc|corner|ltrb/.test(name)) return 'xyxy';
  if (/yxyx/.test(name)) return 'yxyx';
  return /xywh|coco/.test(name) ? 'xywh' : BOX_MODES[parseNumber(mode)];
}

/** Converters write `bbox` as an object or as text, rename it, or spread its numbers over the annotation. */
function givenBox(annotation: JsonObject): { value: unknown; box: ReturnType<typeof boxIn> } {
  const holdsBox = (name: string): boolean =>
    BOX_FIELD.test(headerKey(name)) || (!annotation.segmentation && name !== 'keypoints' && !!boxIn(annotation[name]));
  const key = 'bbox' in annotation ? 'bbox' : Object.keys(annotation).find(holdsBox);
  return { value: key && annotation[key], box: boxIn(key ? annotation[key] : annotation) };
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

  /** The order of the boxes' numbers, as the last annotation that states one has it. */
  format?: BoxFormat;
  /** How many boxes have an area or outline that fits their numbers only as corners, and how many have any other. */
  readonly areas = { ofCorners: 0, other: 0 };

  constructor(private readonly settings: { format?: BoxFormat; keepsShapes: boolean }) {
    this.format = settings.format;
  }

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
    const { value, box: written } = givenBox(annotation);
    if (written || (value && Object.keys(value).length > 0)) this.kinds.add('shapes');
    const format =
      written?.format ?? formatNamed(annotation.bbox_mode ?? annotation.bbox_format) ?? this.settings.format;
    this.format = format ?? this.format;
    const given = written && writtenBox(written.numbers, format ?? 'xywh', label);
    const box =
      given && given.width * given.height > 0
        ? boxAroundTurned(given, parseNumber((annotation.attributes as JsonObject | undefined)?.rotation))
        : (boxOfSegmentation(annotation.segmentation, label) ?? given);
    if (!box) return append(this.labels, imageId, label);
    const crowd = annotation.iscrowd === true || parseNumber(annotation.iscrowd) === 1;
    const area = parseNumber(annotation.area);
    const { x, y, width, height, numbers } = box;
    if (numbers) this.weighOrder(numbers, area, annotation.segmentation);
    const shape = this.settings.keepsShapes ? (shapeOfSegmentation(annotation.segmentation) ?? box.shape) : undefined;
    const size = area > 0 ? area : width * height;
    append(this.boxes, imageId, { x, y, width, height, label, crowd, area: size, numbers, shape });
  }

  private weighOrder([a, b, c, d]: readonly number[], given: number, segmentation: unknown): void {
    if (this.areas.ofCorners + this.areas.other >= BOXES_TO_WEIGH) return;
    const outline = boxOfSegmentation(segmentation, '');
    const area = outline ? outline.width * outline.height : given;
    const fits = (product: number): boolean => Math.abs(product - area) <= area * 0.01;
    if (!(area > 0) || (fits(c * d) && fits((c - a) * (d - b)))) return;
    this.areas[c > a && d > b && fits((c - a) * (d - b)) ? 'ofCorners' : 'other']++;
  }
}
