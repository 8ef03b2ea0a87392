import type { DeviceStore } from './backend/profile-store';
import type { SelfCheck } from './self-check/report';

export type Accelerator = 'auto' | 'webgpu' | 'webgl' | 'cpu';

export interface DeviceOptions {
  /** `auto` takes the first of WebGPU, WebGL and the CPU that works. */
  accelerator?: Accelerator;
  /** `default` asks for no more than every WebGPU device has. Default: all that the adapter offers. */
  limits?: 'adapter' | 'default';
  /** WebGPU's kernels come in two forms, and `auto` goes by the adapter. `hardware` tests a GPU's without a GPU. */
  kernels?: 'auto' | 'hardware' | 'software';
  /** Default `once`: what an adapter has passed is not checked again, and a software adapter gets the core checks. */
  selfCheck?: 'once' | 'always' | 'never';
  /** Where autotuning and self-check results are kept. Default: IndexedDB. */
  store?: DeviceStore;
}

export interface DeviceNotice {
  code: 'self-check' | 'integrated-gpu';
  message: string;
}

export interface DeviceInfo {
  kind: Exclude<Accelerator, 'auto'>;
  description: string;
  /** True when a CPU does the work, also behind WebGPU or WebGL. */
  software: boolean;
  /** The optional WebGPU features in use. */
  features: string[];
  largestTensorBytes?: number;
  /** Which form of WebGPU's kernels runs. */
  kernels?: 'hardware' | 'software';
  /** Whether `16-mixed` stores activations in fp16. Elsewhere it runs in float32. */
  fp16?: boolean;
  /** True for a WebGPU adapter that is known to be part of an Intel or AMD processor. */
  integrated?: boolean;
  /** Absent where WebGPU was not tried. */
  selfCheck?: SelfCheck;
  /** What the user should be told about this device. */
  notices: DeviceNotice[];
}
