// Writes a dataset, with its edits applied, in the layouts that other tools read. Each reads back the same.
import { TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import type { Dataset, DatasetTask } from '../../data/dataset';
import type { ExportedFile } from '../exporter';
import { writeCoco } from './coco';
import { writeCsv } from './csv';
import { writeFolders } from './folders';
import type { DatasetWriter } from './layout';
import { writeYolo } from './yolo';

export { labelsCsv } from './csv';

const WRITERS = { folders: writeFolders, csv: writeCsv, coco: writeCoco, yolo: writeYolo } satisfies Record<
  string,
  DatasetWriter
>;

export type DatasetFormatName = keyof typeof WRITERS;

/** The formats that can hold a dataset of each task. */
export const DATASET_FORMATS = {
  classification: ({ multiLabel }) => (multiLabel ? ['csv'] : ['folders', 'csv']),
  detection: () => ['coco', 'yolo', 'csv'],
} satisfies Record<DatasetTask, (dataset: Pick<Dataset, 'multiLabel'>) => DatasetFormatName[]>;

/**
 * The labelled images, unchanged, with their labels and splits.
 *
 * @example
 * const zip = await zipFiles(await exportDataset(dataset, { format: 'coco' }));
 */
export async function exportDataset(
  dataset: Dataset,
  { format, signal, onProgress }: { format: DatasetFormatName } & JobOptions,
): Promise<ExportedFile[]> {
  const formats: string[] = DATASET_FORMATS[dataset.task](dataset);
  if (!formats.includes(format)) {
    throw new TabtrainError(
      'bad-option',
      `This dataset can be written as ${formats.join(' or ')}, but not as ${format}.`,
    );
  }
  const { images, texts } = await WRITERS[format](dataset);
  const files = Object.entries(texts).map(([path, text]) => ({ path, data: new Blob([text]) }));
  for (const [done, { path, sample }] of images.entries()) {
    signal?.throwIfAborted();
    onProgress?.({ label: 'Reading the images', done, total: images.length });
    files.push({ path, data: await sample.file.read() });
  }
  return files;
}
