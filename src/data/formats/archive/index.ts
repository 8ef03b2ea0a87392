import type { FormatReader } from '../reader';
import { readCifarFiles } from './cifar';
import { readIdxFiles } from './idx';
import { readParquetFiles } from './parquet';

/** Files that hold the images themselves: CIFAR's batches, MNIST's IDX files and the hub's Parquet files. */
export const archiveReader: FormatReader = {
  name: 'archive',
  title: 'the labels stored with the images',
  tasks: ['classification'],
  async read(context) {
    for (const read of [readCifarFiles, readIdxFiles, readParquetFiles]) {
      const results = await read(context);
      if (results.length > 0) return results;
    }
    return [];
  },
};
