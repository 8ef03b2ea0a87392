import { counted } from '../../../common/counted';
import type { SampleBox } from '../../../index';
import type { OpenDataset } from '../../state/dataset';
import { seriesColor } from '../../ui/badge';
import type { DrawnBox } from '../../ui/picture';
import { useLatest, useQuery } from '../../utilities/use-query';
import { service } from '../../worker/client';
import type { ListedPicture, PictureFilter } from './browse.service';

export const browser = service<typeof import('./browse.service')>('browse');

export interface PictureWindow {
  total: number;
  start: number;
  pictures: ListedPicture[];
  /** The classes that the pictures' labels refer to. */
  classes: readonly string[];
}

/** The matching pictures from `start` up to `end`. */
export function usePictureWindow(
  { revision, classes }: OpenDataset,
  filter: PictureFilter,
  start: number,
  end: number,
): PictureWindow | undefined {
  const load = async (): Promise<PictureWindow> => ({
    ...(await browser.listPictures(filter, start, end)),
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

export function captionOf({ labels, boxes }: ListedPicture, classes: readonly string[], isDetection: boolean): string {
  return isDetection
    ? counted(boxes.length, 'box', 'boxes')
    : labels.map((label) => classes[label]).join(', ') || 'No class';
}
