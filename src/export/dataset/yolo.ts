import type { Dataset, Sample } from '../../data/dataset';
import { placeImages, usedSplits, type DatasetLayout } from './layout';

/** YOLO has no crowd regions, so they are left out. */
function labelFile({ boxes, width, height }: Sample): string {
  return boxes
    .filter(({ crowd }) => !crowd)
    .map((box) => {
      const shares = [
        (box.x + box.width / 2) / width,
        (box.y + box.height / 2) / height,
        box.width / width,
        box.height / height,
      ];
      return `${box.label} ${shares.map((share) => share.toFixed(8)).join(' ')}\n`;
    })
    .join('');
}

export async function writeYolo(dataset: Dataset): Promise<DatasetLayout> {
  const { stringify } = await import('yaml');
  const images = placeImages(dataset, (split) => `images/${split}`);
  const folders = Object.fromEntries(usedSplits(dataset).map((split) => [split, `images/${split}`]));
  const labels = images.map(({ path, sample }) => [
    path.replace(/^images/, 'labels').replace(/\.\w+$/, '.txt'),
    labelFile(sample),
  ]);
  // Quoted, or YAML 1.1 reads a class called "no" as false.
  const project = stringify(
    { ...folders, names: dataset.classes },
    { defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN' },
  );
  return { images, texts: { 'data.yaml': project, ...Object.fromEntries(labels) } };
}
