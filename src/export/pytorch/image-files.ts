import type { JobOptions } from '../../common/progress';
import { allSamples, type Dataset, type Sample } from '../../data/dataset';
import type { ExportedFile } from '../exporter';

const READS_AT_ONCE = 32;

export const imagePath = ({ file }: Sample): string => `images/${file.path}`;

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
