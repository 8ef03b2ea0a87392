import * as tf from '@tensorflow/tfjs';
import { messageOf, TabtrainError } from '../common/errors';
import { integratedAdvice, isIntegrated, SOFTWARE_NAMES } from './adapter';
import { Backend, BACKEND_NAME, requireBackend } from './backend/backend';
import { AdapterProfile } from './backend/profile-store';
import type { DeviceInfo, DeviceNotice, DeviceOptions } from './device-info';
import type { SelfCheck } from './self-check/report';
import { runSelfCheck, skippedCheck } from './self-check/run';
import { copyOf } from './tensors';

const WANTED_FEATURES: GPUFeatureName[] = ['subgroups', 'timestamp-query'];

export class SelfCheckError extends TabtrainError {
  constructor(readonly selfCheck: SelfCheck) {
    super('self-check-failed', selfCheck.summary);
  }
}

const featuresOf = ({ features }: GPUAdapter | GPUDevice): GPUFeatureName[] =>
  WANTED_FEATURES.filter((feature) => features.has(feature));

const describe = ({ description, vendor, architecture }: GPUAdapterInfo): string =>
  description || [vendor, architecture].filter(Boolean).join(' ') || 'Unnamed adapter';

/** Says whether there is a device to be had. */
async function registerBackend({ accelerator, limits, store }: DeviceOptions): Promise<boolean> {
  const adapter = await globalThis.navigator?.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return false;
  const { info } = adapter;
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const requiredFeatures = featuresOf(adapter);
  const requiredLimits = limits === 'default' ? {} : { maxBufferSize, maxStorageBufferBindingSize };
  const device = await adapter.requestDevice({ requiredFeatures, requiredLimits }).catch((cause: unknown) => {
    if (accelerator !== 'webgpu') return undefined;
    throw new TabtrainError('no-device', `${describe(info)} gave no WebGPU device: ${messageOf(cause)}`, { cause });
  });
  if (!device) return false;
  const software = Boolean(info.isFallbackAdapter) || SOFTWARE_NAMES.test(describe(info));
  const profile = await new AdapterProfile(info, requiredFeatures, store).load();
  if (tf.getKernelsForBackend(BACKEND_NAME).length === 0) tf.copyRegisteredKernels('webgpu', BACKEND_NAME);
  tf.registerBackend(BACKEND_NAME, () => new Backend(device, { info, software }, profile, copyOf), 0);
  return true;
}

function infoOf(backend: Backend, selfCheck: SelfCheck, { selfCheck: policy }: DeviceOptions): DeviceInfo {
  const { adapter, device, kernels, largestTensorBytes, dropped } = backend;
  const { software } = adapter;
  const description = describe(adapter.info);
  const integrated = !software && isIntegrated(adapter.info);
  const advice = integrated && integratedAdvice(description, navigator.userAgent);
  const notices: DeviceNotice[] = [];
  if (selfCheck.outcome !== 'passed' && policy !== 'never')
    notices.push({ code: 'self-check', message: selfCheck.summary });
  if (advice) notices.push({ code: 'integrated-gpu', message: advice });
  const abilities = { features: featuresOf(device), largestTensorBytes, kernels, fp16: !dropped.has('fp16') };
  return { kind: 'webgpu', description, software, ...abilities, integrated, selfCheck, notices };
}

/** Makes Tabtrain's backend the active one. Undefined without WebGPU; a `SelfCheckError` if it computes wrongly. */
export async function openWebGpu(options: DeviceOptions): Promise<DeviceInfo | undefined> {
  const { kernels = 'auto', selfCheck: policy = 'once' } = options;
  const isNew = !tf.findBackendFactory(BACKEND_NAME);
  if (isNew && !(await registerBackend(options))) return undefined;
  await tf.setBackend(BACKEND_NAME);
  const backend = requireBackend();
  const before = backend.kernels;
  if (kernels !== 'auto') backend.kernels = kernels;
  const selfCheck =
    policy === 'never'
      ? skippedCheck('The self-check is turned off.')
      : await runSelfCheck(backend, { again: policy === 'always' });
  if (selfCheck.outcome !== 'failed') return infoOf(backend, selfCheck, options);
  if (isNew) await closeWebGpu();
  else backend.kernels = before;
  throw new SelfCheckError(selfCheck);
}

/** Destroys the device, and every tensor on it. */
export async function closeWebGpu(): Promise<void> {
  if (!tf.findBackendFactory(BACKEND_NAME)) return;
  // Something has to be active meanwhile, or TF.js would start its own WebGPU device.
  tf.removeBackend(BACKEND_NAME);
  await tf.setBackend('cpu');
}
