import type { DatasetTask } from '../dataset';
import { boxTargets } from './boxes';
import { labelTargets } from './labels';
import type { TargetKind } from './target-kind';

/** The kind of target that each task learns from. */
export const TARGETS = {
  classification: labelTargets,
  detection: boxTargets,
} satisfies Record<DatasetTask, TargetKind>;
