import type { JobOptions } from '../common/progress';
import { downloadHubFile } from '../weights';
import type { BuiltInDataset } from './dataset-options';
import { blobFile, type SourceFile } from './sources/source-file';

const REPOSITORIES: Record<BuiltInDataset, { repository: string; folder: string }> = {
  CIFAR10: { repository: 'uoft-cs/cifar10', folder: 'plain_text' },
  CIFAR100: { repository: 'uoft-cs/cifar100', folder: 'cifar100' },
  MNIST: { repository: 'ylecun/mnist', folder: 'mnist' },
  FashionMNIST: { repository: 'zalando-datasets/fashion_mnist', folder: 'fashion_mnist' },
};

/** The Parquet files of a built-in dataset, from the hub or from its cache. */
export async function downloadDataset(name: BuiltInDataset, job: JobOptions): Promise<SourceFile[]> {
  const { repository, folder } = REPOSITORIES[name];
  const files: SourceFile[] = [];
  for (const split of ['train', 'test']) {
    const blob = await downloadHubFile(repository, `${folder}/${split}-00000-of-00001.parquet`, {
      ...job,
      repoType: 'dataset',
    });
    files.push(blobFile(`${name}/${split}.parquet`, blob));
  }
  return files;
}
