import type { OpenDataset } from '../../state/dataset';
import { useLatest, useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import type { ListedImage, ImageFilter } from './browse.service';

export interface ImageWindow {
  total: number;
  start: number;
  images: ListedImage[];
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
    ...(await worker.browse.listImages(filter, start, end)),
    start,
    classes,
  });
  return useLatest(useQuery(load, [revision, filter, start, end]));
}
