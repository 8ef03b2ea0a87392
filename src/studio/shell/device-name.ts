import type { Device } from '../state/device';

const NAMES = { webgpu: 'WebGPU', webgl: 'WebGL', cpu: 'CPU only' };

/** A device in a word or two. */
export function deviceName({ kind, software }: Device): string {
  return software && kind !== 'cpu' ? `${NAMES[kind]}, software` : NAMES[kind];
}
