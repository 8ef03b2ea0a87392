export { initDevice, kernelStats } from '../gpu';
export type { DeviceInfo, DeviceNotice, DeviceOptions, DeviceStore, SelfCheck } from '../gpu';
