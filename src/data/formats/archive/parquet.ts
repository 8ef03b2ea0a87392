import type { FileMetaData } from 'hyparquet';
import { messageOf, TabtrainError } from '../../../common/errors';
import { checkLimit } from '../../limits';
import { seekable, type SourceFile } from '../../sources/source-file';
import { textOf } from '../../sources/text';
import { foundFiles, type AnnotationFile } from '../annotation-files';
import { attempt, badAnnotations, isFailure, unsupportedAnnotations } from '../reader';
import type { AnnotationSet, Entry, Failure, ReadContext } from '../reader';
import { innerPath } from './raw-pixels';

const LABEL_COLUMNS = ['label', 'fine_label', 'labels', 'class', 'target'];

/** Parquet files as the Hugging Face hub keeps image datasets: a column of image files and one of labels. */
export async function readParquetFiles(context: ReadContext): Promise<(AnnotationSet | Failure)[]> {
  const sources = foundFiles(context, 'parquet');
  const totalSize = sources.reduce((size, { file }) => size + file.size, 0);
  const results: (AnnotationSet | Failure)[] = [];
  for (const source of sources) {
    const result = await attempt(source, () =>
      readParquet(source, totalSize, context).catch((error: unknown) => {
        throw error instanceof TabtrainError ? error : badAnnotations(source.path, messageOf(error));
      }),
    );
    context.job.signal?.throwIfAborted();
    results.push(...(isFailure(result) ? [result] : result));
  }
  return results;
}

async function readParquet(
  { file, path, split }: AnnotationFile,
  totalSize: number,
  { options, job }: ReadContext,
): Promise<AnnotationSet[]> {
  const { parquetMetadataAsync, parquetReadObjects, parquetSchema } = await import('hyparquet');
  const source = await seekable(file);
  const buffer = {
    byteLength: file.size,
    slice: async (start: number, end = file.size) => (await source.readRange(start, end)).slice().buffer,
  };
  const metadata = await parquetMetadataAsync(buffer);
  const columns = parquetSchema(metadata).children;
  const names = columns.map(({ element }) => element.name);
  const image = columns.find(({ children }) => children.some(({ element }) => element.name === 'bytes'))?.element.name;
  if (!image) return [];
  const label = (options.labelColumn ? [options.labelColumn] : LABEL_COLUMNS).find((name) => names.includes(name));
  if (!label)
    throw unsupportedAnnotations(path, `the columns ${names.join(', ')}`, 'Set labelColumn to one of class labels.');
  checkLimit('inMemoryBytes', totalSize, 'The size of the Parquet files');

  job.onProgress?.({ label: `Reading ${path}`, done: 0 });
  const classes = classNames(metadata, label);
  const rows = await parquetReadObjects({ file: buffer, metadata, columns: [image, label], utf8: false });
  const entries = rows.map((row, at): Entry => {
    // The hub marks a hidden label as -1.
    const values = [row[label] ?? []].flat().filter((value) => !(Number(value) < 0));
    const labels = values.map((value) => classes?.[Number(value)] ?? textOf(value));
    return { file: bytesFile(innerPath(path, at), row[image]?.bytes ?? new Uint8Array()), split, labels };
  });
  return [{ path, split, task: 'classification', classes: classes?.map((name) => ({ name })), entries, problems: [] }];
}

function classNames(metadata: FileMetaData, column: string): string[] | undefined {
  const described = metadata.key_value_metadata?.find(({ key }) => key === 'huggingface')?.value;
  const feature = JSON.parse(described ?? '{}').info?.features?.[column];
  return feature?.names ?? feature?.feature?.names;
}

/** Not a blob until it is read: 60,000 of those are slow to make. */
function bytesFile(path: string, bytes: Uint8Array<ArrayBuffer>): SourceFile {
  return {
    path,
    size: bytes.length,
    read: async () => new Blob([bytes]),
    readRange: async (start, end) => bytes.subarray(start, end),
  };
}
