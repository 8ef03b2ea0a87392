import type { Dataset } from '../../data/dataset';
import { nameOf } from '../../data/sources/paths';
import { placeImages, usedSplits, type DatasetLayout } from './layout';

export function writeCoco(dataset: Dataset): DatasetLayout {
  const placed = placeImages(dataset, (split) => split);
  const categories = dataset.classes.map((name, index) => ({ id: index + 1, name }));
  const texts = usedSplits(dataset).map((split) => {
    const own = placed.filter((image) => image.split === split);
    const images = own.map(({ path, sample: { width, height } }, index) => ({
      id: index + 1,
      file_name: nameOf(path),
      width,
      height,
    }));
    const annotations = own
      .flatMap(({ sample }, index) => sample.boxes.map((box) => ({ box, imageId: index + 1 })))
      .map(({ box: { x, y, width, height, label, crowd, area }, imageId }, index) => ({
        id: index + 1,
        image_id: imageId,
        category_id: label + 1,
        bbox: [x, y, width, height],
        area,
        iscrowd: Number(crowd),
      }));
    return [`annotations/instances_${split}.json`, JSON.stringify({ images, annotations, categories })];
  });
  return { images: placed, texts: Object.fromEntries(texts) };
}
