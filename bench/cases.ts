import type { Precision } from '../src/gpu';

export interface BenchCase {
  /** The row's name. */
  model: string;
  backbone: string;
  task: 'classification' | 'detection';
  batch: number;
  size: number;
  /** What stock TF.js runs: a `tf.layers` model, or Tabtrain's own model on plain TF.js ops. */
  baseline?: 'layers' | 'ops';
  /** Batch norm uses its running statistics, as it does after a linear probe. */
  frozenStatistics?: boolean;
  precision?: Precision;
}

export const CLASS_COUNT = 10;
/** Small, since a usual step from random weights amplifies rounding until equal networks reach unequal losses. */
export const LEARNING_RATE = 3e-6;
export const WEIGHT_DECAY = 1e-4;

function classifier(model: string, baseline: BenchCase['baseline']): BenchCase {
  return { model, backbone: model, task: 'classification', batch: 8, size: 64, baseline };
}

/** The fine-tuning step of a run with default settings. A software adapter would need minutes for each. */
export const DEFAULT_WORKLOAD: BenchCase[] = (['32', '16-mixed'] as const).map((precision) => ({
  model: `efficientnet_b0, ${precision}`,
  backbone: 'efficientnet_b0',
  task: 'classification',
  batch: 32,
  size: 224,
  frozenStatistics: true,
  precision,
}));

export const CASES: BenchCase[] = [
  classifier('resnet18', 'layers'),
  classifier('mobilenetv2_100', 'layers'),
  classifier('convnext_atto', 'ops'),
  classifier('vit_tiny_patch16_224', 'ops'),
  {
    model: 'fcos_mobilenetv2_035',
    backbone: 'mobilenetv2_035',
    task: 'detection',
    batch: 2,
    size: 256,
    baseline: 'ops',
  },
];
