import * as tf from '@tensorflow/tfjs';
import { messageOf, TabtrainError } from '../common/errors';
import { activeBackend, Backend, BACKEND_NAME, requireBackend } from './backend/backend';
import { copyOf } from './tensors';
import { loadChoices } from './autotuning/tuning-store';

export type Accelerator = 'auto' | 'webgpu' | 'webgl' | 'cpu';

export interface DeviceOptions {
  /** `auto` takes the first of WebGPU, WebGL and the CPU that works. */
  accelerator?: Accelerator;
  /** `default` asks for no more than every WebGPU device has. Default: all that the adapter offers. */
  limits?: 'adapter' | 'default';
}

export interface DeviceInfo {
  kind: Exclude<Accelerator, 'auto'>;
  description: string;
  /** True when a CPU does the work, also behind WebGPU or WebGL. */
  software: boolean;
  /** The optional WebGPU features in use. */
  features: string[];
  largestTensorBytes?: number;
}

const WANTED_FEATURES: GPUFeatureName[] = ['shader-f16', 'subgroups', 'timestamp-query'];
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|software|basic render/i;
/** With two steps queued, the GPU always has the next one while JavaScript records a third. */
const STEPS_IN_FLIGHT = 2;

let current: Promise<DeviceInfo> | undefined;
let currentOptions: DeviceOptions = {};
let inFlight: Promise<unknown>[] = [];

async function openWebGpu({ accelerator, limits }: DeviceOptions): Promise<DeviceInfo | undefined> {
  const adapter = await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return undefined;
  const { info } = adapter;
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const features = WANTED_FEATURES.filter((feature) => adapter.features.has(feature));
  const description =
    info.description || [info.vendor, info.architecture].filter(Boolean).join(' ') || 'Unnamed adapter';
  const software = Boolean(info.isFallbackAdapter) || SOFTWARE_NAMES.test(description);

  if (!tf.findBackendFactory(BACKEND_NAME)) {
    const requiredLimits = limits === 'default' ? {} : { maxBufferSize, maxStorageBufferBindingSize };
    const device = await adapter
      .requestDevice({ requiredFeatures: features, requiredLimits })
      .catch((cause: unknown) => {
        if (accelerator !== 'webgpu') return undefined;
        throw new TabtrainError('no-device', `${description} gave no WebGPU device: ${messageOf(cause)}`, { cause });
      });
    if (!device) return undefined;
    if (tf.getKernelsForBackend(BACKEND_NAME).length === 0) tf.copyRegisteredKernels('webgpu', BACKEND_NAME);
    tf.registerBackend(BACKEND_NAME, () => new Backend(device, { info, software }, copyOf), 0);
  }
  await tf.setBackend(BACKEND_NAME);
  const backend = requireBackend();
  backend.choices = await loadChoices(backend);
  return { kind: 'webgpu', description, software, features, largestTensorBytes: backend.largestTensorBytes };
}

async function openWebGl(): Promise<DeviceInfo | undefined> {
  if (typeof OffscreenCanvas === 'undefined') return undefined;
  const context = new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!context || !(await tf.setBackend('webgl'))) return undefined;
  const names = context.getExtension('WEBGL_debug_renderer_info');
  const description = String(context.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? context.RENDERER));
  return { kind: 'webgl', description, software: SOFTWARE_NAMES.test(description), features: [] };
}

async function openCpu(): Promise<DeviceInfo> {
  // Silences TF.js's advice to install its Node binding.
  if (tf.env().getBool('IS_NODE')) tf.env().set('IS_NODE', false);
  await tf.setBackend('cpu');
  return { kind: 'cpu', description: 'JavaScript on the CPU', software: true, features: [] };
}

async function open(options: DeviceOptions): Promise<DeviceInfo> {
  const { accelerator = 'auto' } = options;
  const openers = { webgpu: openWebGpu, webgl: openWebGl, cpu: openCpu };
  for (const opener of accelerator === 'auto' ? Object.values(openers) : [openers[accelerator]]) {
    const info = await opener(options);
    if (info) return info;
  }
  throw new TabtrainError(
    'no-device',
    `The accelerator '${accelerator}' is not available here. Use 'auto' to fall back.`,
  );
}

/** Chooses the device that all tensors live on. Later calls keep it, unless they name another accelerator. */
export async function initDevice(options: DeviceOptions = {}): Promise<DeviceInfo> {
  const { accelerator = 'auto' } = options;
  if (current) {
    const info = await current;
    if (accelerator === 'auto' || accelerator === info.kind) return info;
  }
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
  if (tf.findBackendFactory(BACKEND_NAME)) {
    // Something has to be active meanwhile, or TF.js would start its own WebGPU device.
    tf.removeBackend(BACKEND_NAME);
    await tf.setBackend('cpu');
  }
  current = undefined;
  inFlight = [];
  return initDevice(options);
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
