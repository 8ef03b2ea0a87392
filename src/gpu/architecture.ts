import { requireBackend } from './backend/backend';

/** A GPU wants tens of thousands of short threads that cooperate. A CPU behind WebGPU wants a few long ones. */
export type Architecture = 'gpu' | 'cpu';

let override: Architecture | undefined;

export function architecture(): Architecture {
  return override ?? (requireBackend().kernels === 'software' ? 'cpu' : 'gpu');
}

/** Lets tests run the other architecture's kernels. */
export function forceArchitecture(forced: Architecture | undefined): void {
  override = forced;
}

/** Into how many chunks to cut `length` steps of work, so that `threads` threads a chunk fill the device. */
export function chunksFor(length: number, threads: number, shortestChunk: number): number {
  const wanted = Math.ceil((architecture() === 'gpu' ? 65536 : 512) / threads);
  // Bounds both the rounding error of a running sum and the time that one thread runs.
  const fewest = Math.ceil(length / 8192);
  return Math.max(1, fewest, Math.min(wanted, Math.floor(length / shortestChunk)));
}
