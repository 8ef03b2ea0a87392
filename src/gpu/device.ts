import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';
import { SOFTWARE_NAMES, webGlRenderer } from './adapter';
import { activeBackend } from './backend/backend';
import type { DeviceInfo, DeviceOptions } from './device-info';
import { closeWebGpu, openWebGpu, SelfCheckError } from './open-webgpu';

/** With two steps queued, the GPU always has the next one while JavaScript records a third. */
const STEPS_IN_FLIGHT = 2;

let current: Promise<DeviceInfo> | undefined;
let currentOptions: DeviceOptions = {};
let inFlight: Promise<unknown>[] = [];

async function openWebGl(): Promise<DeviceInfo | undefined> {
  const description = webGlRenderer();
  if (description === undefined || !(await tf.setBackend('webgl'))) return undefined;
  return { kind: 'webgl', description, software: SOFTWARE_NAMES.test(description), features: [], notices: [] };
}

async function openCpu(): Promise<DeviceInfo> {
  // Silences TF.js's advice to install its Node binding.
  if (tf.env().getBool('IS_NODE')) tf.env().set('IS_NODE', false);
  await tf.setBackend('cpu');
  return { kind: 'cpu', description: 'JavaScript on the CPU', software: true, features: [], notices: [] };
}

async function openBest(options: DeviceOptions): Promise<DeviceInfo> {
  const openOther = async (): Promise<DeviceInfo> => (await openWebGl()) ?? openCpu();
  try {
    return (await openWebGpu(options)) ?? (await openOther());
  } catch (error) {
    // With tensors on WebGPU already, it is too late to leave it.
    if (!(error instanceof SelfCheckError) || activeBackend()) throw error;
    const info = await openOther();
    const instead = `${info.kind === 'webgl' ? 'WebGL' : 'The CPU'} is used instead, which is much slower.`;
    const notice = { code: 'self-check', message: `${error.message} ${instead}` } as const;
    return { ...info, selfCheck: error.selfCheck, notices: [notice] };
  }
}

async function open(options: DeviceOptions): Promise<DeviceInfo> {
  const { accelerator = 'auto' } = options;
  const info = await { auto: openBest, webgpu: openWebGpu, webgl: openWebGl, cpu: openCpu }[accelerator](options);
  if (info) return info;
  throw new TabtrainError(
    'no-device',
    `The accelerator '${accelerator}' is not available here. Use 'auto' to fall back.`,
  );
}

function satisfies(info: DeviceInfo, { accelerator = 'auto', kernels = 'auto' }: DeviceOptions): boolean {
  if (accelerator !== 'auto' && accelerator !== info.kind) return false;
  return kernels === 'auto' || info.kind !== 'webgpu' || kernels === info.kernels;
}

/**
 * Chooses the device that all tensors live on. Later calls keep it, unless they name another accelerator or kernels.
 *
 * @example
 * const device = await initDevice();
 * console.log(device.description, device.selfCheck?.summary);
 * for (const { message } of device.notices) console.warn(message);
 */
export async function initDevice(given: DeviceOptions = {}): Promise<DeviceInfo> {
  if (![undefined, 'auto', 'hardware', 'software'].includes(given.kernels)) {
    throw new TabtrainError(
      'invalid-config',
      `kernels must be 'auto', 'hardware' or 'software', not '${given.kernels}'.`,
    );
  }
  if (current) {
    const info = await current;
    if (satisfies(info, given)) return info;
  }
  const options = { ...currentOptions, accelerator: undefined, ...given };
  const previous = current;
  current = open(options);
  try {
    const info = await current;
    currentOptions = options;
    return info;
  } catch (error) {
    current = previous;
    throw error;
  }
}

/** Replaces a lost or faulty device. Every tensor on it is gone: dispose models first, and rebuild them after. */
export async function resetDevice(options: DeviceOptions = currentOptions): Promise<DeviceInfo> {
  await closeDevice();
  // Kept even if no device comes, for the next attempt.
  currentOptions = options;
  return initDevice(options);
}

/** Lets go of the device and of every tensor on it. The next `initDevice` starts afresh. */
export async function closeDevice(): Promise<void> {
  await closeWebGpu();
  current = undefined;
  currentOptions = {};
  inFlight = [];
}

/** Waits until the GPU has finished, and throws if it failed: `device-lost`, `out-of-memory` or `gpu-validation`. */
export async function synchronize(): Promise<void> {
  await activeBackend()?.finish();
}

/** Call once a step. It sends the step, and waits only while earlier ones are still queued. Throws as `synchronize`. */
export async function throttle(): Promise<void> {
  // Other backends compute as they go, so give messages and timers their turn.
  if (!activeBackend()) return new Promise((resolve) => setTimeout(resolve));
  const finished = synchronize();
  finished.catch(() => undefined);
  inFlight.push(finished);
  if (inFlight.length >= STEPS_IN_FLIGHT) await inFlight.shift();
}

/** Gives pooled GPU memory that no tensor uses back to the system. */
export function trimMemory(): void {
  activeBackend()?.trim();
}

/** How often each of Tabtrain's own kernels has run on this device. Empty without WebGPU. */
export function kernelStats(): Record<string, number> {
  return Object.fromEntries(activeBackend()?.recorder.launches ?? []);
}
