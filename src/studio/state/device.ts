import { create } from 'zustand';
import type { DeviceInfo } from '../../index';

export type Device = Pick<DeviceInfo, 'kind' | 'description' | 'software' | 'fp16' | 'selfCheck' | 'notices'>;

interface DeviceState {
  /** A forecast at first, and the library's own word once it has run. */
  device?: Device;
  /** How many of Tabtrain's own kernels the device has run. */
  launches?: number;
  /** Whether the user has closed the device's notices. */
  isDismissed?: boolean;
}

export const useDevice = create<DeviceState>(() => ({}));

/** Asks the browser directly, so that the first screen does not load the library. */
async function forecastDevice(): Promise<Device> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' }).catch(() => null);
  if (!adapter) {
    const kind = new OffscreenCanvas(1, 1).getContext('webgl2') ? 'webgl' : 'cpu';
    return { kind, description: '', software: kind === 'cpu', notices: [] };
  }
  const { vendor, architecture, description, isFallbackAdapter } = adapter.info;
  return {
    kind: 'webgpu',
    description: description || `${vendor} ${architecture}`.trim(),
    software: isFallbackAdapter,
    notices: [],
  };
}

void forecastDevice().then((forecast) => useDevice.setState(({ device }) => ({ device: device ?? forecast })));
