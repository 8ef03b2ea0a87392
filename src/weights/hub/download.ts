import type { JobOptions } from '../../common/progress';
import { rejectPlaceholder } from '../identify';
import { hubAddress, type HubAddress, type RepoType } from './address';
import { clearHubCache, readCached, writeCached } from './cache';
import { transfer } from './transfer';

export interface HubFileOptions extends JobOptions {
  repoType?: RepoType;
}

/** Parses a file from the cache or the hub. Only a file that parses is kept, so one bad download never sticks. */
export async function readHubFile<T>(
  address: HubAddress,
  parse: (file: Blob, name: string) => Promise<T>,
  job: JobOptions,
): Promise<T> {
  job.signal?.throwIfAborted();
  const name = `${address.file} from ${address.page}`;
  const cached = await readCached(address.url);
  try {
    if (cached) return await parse(cached, name);
  } catch {
    await clearHubCache(address.url);
  }
  const file = await transfer(address, job);
  await rejectPlaceholder(file, name);
  const result = await parse(file, name);
  if (!(await writeCached(address.url, file))) {
    const label = `Browser storage is full, so ${address.file} will be downloaded again next time`;
    job.onProgress?.({ label, done: file.size, total: file.size, unit: 'bytes' });
  }
  return result;
}

/** One file of a hub repository (`owner/name` or `owner/name@revision`), from the cache if it is there. */
export async function downloadHubFile(repo: string, file: string, options: HubFileOptions = {}): Promise<Blob> {
  return readHubFile(hubAddress(repo, file, options.repoType), async (blob) => blob, options);
}
