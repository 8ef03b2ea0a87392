export { initDevice, kernelStats } from '../gpu';
export type { DeviceInfo } from '../gpu';
