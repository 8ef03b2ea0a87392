// Browser test files share one page, and so one device with the pipelines that it has compiled. Each file gets that
// device as new, or none if the last file left another kind or a faulty one.
import { beforeAll, vi } from 'vitest';
import { forceArchitecture } from '../gpu/architecture';
import { forceVariant } from '../gpu/autotuning/tuner';
import { activeBackend } from '../gpu/backend/backend';
import { closeDevice } from '../gpu/device';

async function isReusable(backend) {
  if (!backend || !(backend.device instanceof GPUDevice) || backend.dropped.size > 0) return false;
  if ((backend.kernels === 'software') !== backend.adapter.software) return false;
  return backend.finish().then(
    () => true,
    () => false,
  );
}

beforeAll(async () => {
  vi.restoreAllMocks().unstubAllGlobals().useRealTimers();
  globalThis.recorded?.uninstall();
  forceArchitecture(undefined);
  forceVariant(undefined);
  const backend = activeBackend();
  if (!(await isReusable(backend))) return closeDevice();
  backend.recorder.launches.clear();
  backend.trim();
});
