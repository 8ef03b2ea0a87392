import { TabtrainError } from '../common/errors';
import type { StateDict } from '../common/host-tensor';

/** What a weights file holds. Every element type is widened to float32. */
export interface WeightsFile {
  tensors: StateDict;
  metadata: Record<string, string>;
  /** What a PyTorch checkpoint says of its model and data, such as `hyper_parameters` or `args`, as plain data. */
  settings?: Record<string, unknown>;
  /** Whether the tensors are a PyTorch checkpoint's EMA weights. */
  isEma?: boolean;
}

export function truncated(name: string, detail: string): TabtrainError {
  return new TabtrainError('weights-truncated', `${name} is truncated: ${detail}. Download or copy it again.`);
}

export function damaged(name: string, detail: string, cause?: unknown): TabtrainError {
  return new TabtrainError('weights-damaged', `${name} is damaged: ${detail}.`, { cause });
}

export function unsupported(name: string, detail: string): TabtrainError {
  return new TabtrainError('weights-unsupported', `${name} cannot be used: ${detail}.`);
}
