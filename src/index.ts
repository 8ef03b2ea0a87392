export { TabtrainError } from './common/errors';
export type { HostTensor, StateDict } from './common/host-tensor';
export type { JobOptions, Progress } from './common/progress';
