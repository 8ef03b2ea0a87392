import { counted } from '../../../common/counted';
import type { SampleBox } from '../../../index';
import type { OpenDataset } from '../../state/dataset';
import { seriesColor } from '../../ui/feedback/badge';
import type { DrawnBox } from '../../ui/media/image';
import { useLatest, useQuery } from '../../utilities/use-query';
import { service } from '../../worker/client';
import type { ListedImage, ImageFilter } from './browse.service';

export const browser = service<typeof import('./browse.service')>('browse');

export interface ImageWindow {
  total: number;
  start: number;
  pictures: ListedImage[];
  /** The classes that the images' labels refer to. */
  classes: readonly string[];
}

/** The matching images from `start` up to `end`. */
export function useImageWindow(
  { revision, classes }: OpenDataset,
  filter: ImageFilter,
  start: number,
  end: number,
): ImageWindow | undefined {
  const load = async (): Promise<ImageWindow> => ({
    ...(await browser.listImages(filter, start, end)),
    start,
    classes,
  });
  return useLatest(useQuery(load, [revision, filter, start, end]));
}

/** Crowd regions are dashed. With `classes`, boxes carry their names. */
export function drawnBoxes(boxes: readonly SampleBox[], classes?: readonly string[]): DrawnBox[] {
  return boxes.map(({ x, y, width, height, label, crowd }) => ({
    bbox: [x, y, width, height],
    color: seriesColor(label),
    label: classes && (crowd ? `${classes[label]} (crowd)` : classes[label]),
    dashed: crowd,
  }));
}

export function captionOf({ labels, boxes }: ListedImage, classes: readonly string[], isDetection: boolean): string {
  return isDetection
    ? counted(boxes.length, 'box', 'boxes')
    : labels.map((label) => classes[label]).join(', ') || 'No class';
}
