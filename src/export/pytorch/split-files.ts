// The split as AutoTimm reads it: CSV files for classification, COCO files for detection.
import { csvText } from '../../common/csv';
import type { JobOptions } from '../../common/progress';
import { allSamples, type Dataset, type Sample, type SplitName } from '../../data/dataset';
import { jsonFile, textFile, type ExportedFile } from '../exporter';

const READS_AT_ONCE = 32;

const imagePath = ({ file }: Sample): string => `images/${file.path}`;

/** AutoTimm sorts labels, so a leading number keeps the model's order. It also stops a name from being a formula. */
function numberedLabels(classes: readonly string[]): string[] {
  return classes.map((name, index) => `${String(index).padStart(String(classes.length - 1).length, '0')}_${name}`);
}

export function csvSplit({ splits, classes }: Dataset, split: SplitName, multiLabel: boolean): ExportedFile {
  const labels = numberedLabels(classes);
  const cells = (sample: Sample): (string | number)[] =>
    multiLabel ? labels.map((_, index) => Number(sample.labels.includes(index))) : [labels[sample.labels[0]]];
  const rows = splits[split].map((sample) => [imagePath(sample), ...cells(sample)]);
  return textFile(`${split}.csv`, csvText([['image_path', ...(multiLabel ? labels : ['label'])], ...rows]));
}

export function cocoSplit({ splits, classes }: Dataset, split: SplitName): ExportedFile {
  const samples = splits[split];
  const annotations = samples.flatMap(({ boxes }, index) =>
    boxes.map(({ x, y, width, height, label, area, crowd }) => {
      return { image_id: index + 1, category_id: label + 1, bbox: [x, y, width, height], area, iscrowd: Number(crowd) };
    }),
  );
  return jsonFile(`${split}.json`, {
    images: samples.map(({ file, width, height }, index) => ({ id: index + 1, file_name: file.path, width, height })),
    annotations: annotations.map((annotation, index) => ({ id: index + 1, ...annotation })),
    categories: classes.map((name, index) => ({ id: index + 1, name })),
  });
}

/** The original files, each once. */
export async function imageFiles(dataset: Dataset, { signal, onProgress }: JobOptions): Promise<ExportedFile[]> {
  const samples = [...new Map(allSamples(dataset).map((sample) => [imagePath(sample), sample]))];
  const files: ExportedFile[] = [];
  while (files.length < samples.length) {
    signal?.throwIfAborted();
    const next = samples.slice(files.length, files.length + READS_AT_ONCE);
    files.push(...(await Promise.all(next.map(async ([path, { file }]) => ({ path, data: await file.read() })))));
    onProgress?.({ label: 'Copying images', done: files.length, total: samples.length });
  }
  return files;
}
