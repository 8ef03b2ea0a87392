import { csvText, type CsvCell } from '../../common/csv';
import { SPLIT_NAMES, type Dataset, type DatasetTask, type Sample } from '../../data/dataset';
import { cleanLabel, labelSplitter } from '../../data/formats/table/label-lists';
import { placeImages, type DatasetLayout, type PlacedImage } from './layout';

interface LabelColumns {
  header(dataset: Dataset): string[];
  rows(sample: Sample, cellOf: (labels: readonly number[]) => string): CsvCell[][];
}

const COLUMNS = {
  classification: {
    header: ({ multiLabel }) => [multiLabel ? 'labels' : 'label'],
    rows: ({ labels }, cellOf) => [[cellOf(labels)]],
  },
  detection: {
    header: () => ['x_min', 'y_min', 'x_max', 'y_max', 'label'],
    rows({ boxes }, cellOf) {
      const objects = boxes.filter(({ crowd }) => !crowd);
      if (objects.length === 0) return [['', '', '', '', '']];
      return objects.map(({ x, y, width, height, label }) => [x, y, x + width, y + height, cellOf([label])]);
    },
  },
} satisfies Record<DatasetTask, LabelColumns>;

/** Whether each name, alone in a cell, is safe in a spreadsheet and reads back as itself. */
function arePlain(classes: readonly string[]): boolean {
  if (classes.some((name) => /^[=+\-@\s]/.test(name) || cleanLabel(name) !== name)) return false;
  try {
    const split = labelSplitter([...classes, ...classes], { path: '', header: 'label' }, {});
    return classes.every((name) => JSON.stringify(split(name)) === JSON.stringify([name]));
  } catch {
    // The reader would have to ask.
    return false;
  }
}

function tableOf(dataset: Dataset, images: readonly PlacedImage[]): string {
  const { task, classes, multiLabel } = dataset;
  const isPlain = !multiLabel && arePlain(classes);
  const cellOf = (labels: readonly number[]): string =>
    isPlain ? classes[labels[0]] : JSON.stringify(labels.map((label) => classes[label]));
  const { header, rows }: LabelColumns = COLUMNS[task];
  const lines = images.flatMap(({ path, sample, split }) =>
    rows(sample, cellOf).map((cells) => [path.replace(/^(?=[=+\-@\s])/, './'), ...cells, split]),
  );
  return csvText([['image_path', ...header(dataset), 'split'], ...lines]);
}

/** The labels alone, under the images' present paths. Unless every name is plain, each cell is a JSON list of names. */
export function labelsCsv(dataset: Dataset): string {
  const images = SPLIT_NAMES.flatMap((split) =>
    dataset.splits[split].map((sample) => ({ path: sample.file.path, sample, split })),
  );
  return tableOf(dataset, images);
}

export function writeCsv(dataset: Dataset): DatasetLayout {
  const images = placeImages(dataset, () => 'images');
  return { images, texts: { 'labels.csv': tableOf(dataset, images) } };
}
