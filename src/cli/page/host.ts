import type { RemoteFile } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import type { JobOptions, Progress } from '../../common/progress';
import type { Bridge, Failure, HostCalls } from './protocol';

const PROGRESS_INTERVAL_MS = 100;

export const bridge = globalThis as unknown as Bridge;
export const stopper = new AbortController();

let lastCall: Promise<unknown> = Promise.resolve();
let lastProgress = { label: '', time: 0 };

export function tellHost<Name extends keyof HostCalls>(
  name: Name,
  ...argument: Parameters<HostCalls[Name]>
): Promise<Awaited<ReturnType<HostCalls[Name]>>> {
  lastCall = bridge.callHost(JSON.stringify([name, ...argument]));
  return lastCall as never;
}

/** Resolves once the host has heard all that it was told. */
export async function hostCaughtUp(): Promise<void> {
  await lastCall.catch(() => {});
}

export function reportProgress(progress: Progress): void {
  const time = performance.now();
  if (progress.label === lastProgress.label && time - lastProgress.time < PROGRESS_INTERVAL_MS) return;
  lastProgress = { label: progress.label, time };
  void tellHost('progress', progress);
}

export const job: Required<JobOptions> = { signal: stopper.signal, onProgress: reportProgress };

/** The address of one of the host's routes. */
export function hostUrl(path: string): string {
  return new URL(`../${path}`, location.href).href;
}

/** A request to the host. Its failures are thrown as they were there; "not found" is left to the caller. */
export async function askHost(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (response.ok || response.status === 404) return response;
  const { code, message }: Failure = await response.json();
  throw new TabtrainError(code, message);
}

export async function upload(path: string, body: Blob | string): Promise<void> {
  await askHost(hostUrl(path.split('/').map(encodeURIComponent).join('/')), { method: 'PUT', body });
}

export async function download({ url, path }: RemoteFile): Promise<File> {
  return new File([await (await askHost(url)).blob()], path);
}
