import { registerChecks } from '../gpu/self-check/run';
import { opChecks } from '../ops/self-check';
import { trainingChecks } from '../training/self-check';

// The device is opened below the layers whose kernels it has to check.
registerChecks(opChecks, trainingChecks);

export { initDevice, kernelStats } from '../gpu';
export type { DeviceInfo, DeviceNotice, DeviceOptions, DeviceStore, SelfCheck } from '../gpu';
