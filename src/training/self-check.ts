// Known answers for the kernels that are no ops: those that prepare images, and the optimizer's.
import * as tf from '@tensorflow/tfjs';
import { Random } from '../common/random';
import { mixImages } from '../data/transforms/mixing';
import { Plan } from '../data/transforms/plan';
import { render } from '../data/transforms/render';
import { type KernelCheck, sample } from '../gpu/self-check/check';
import { Parameter } from '../nn';
import * as ops from '../ops';
import { createOptimizer } from './optimizers';

function prepareImages(): tf.Tensor[] {
  const random = new Random('self-check');
  const source = { width: 7, height: 5, data: new Uint8ClampedArray(7 * 5 * 4).map(() => random.integer(256)) };
  const plans = [new Plan(source, 8), new Plan(source, 8, { left: -1, top: -2, width: 11, height: 13 })];
  const images = render(plans, { mean: [0.5, 0.4, 0.3], std: [0.2, 0.3, 0.4] }, 7 * 5);
  return [mixImages(images, { region: [1, 2, 6, 7], share: 0.25 })];
}

/** Three steps, of which the second has NaN gradients and must be skipped. */
function optimize(): tf.Tensor[] {
  const start = sample([3, 5], 'logits').dataSync<'float32'>();
  const logits = new Parameter([3, 5], () => start);
  const optimizer = createOptimizer('adamw', [{ parameters: [logits] }], { weightDecay: 0.1 });
  try {
    for (const weight of [1, NaN, 3]) {
      optimizer.backward(() => ops.crossEntropy(logits.value, tf.tensor1d([4, 0, 2], 'int32')), { weight });
      optimizer.step({ lr: 0.5 });
    }
    return [logits.value.clone()];
  } finally {
    optimizer.dispose();
    logits.dispose();
  }
}

export function trainingChecks(): KernelCheck[] {
  return [
    { name: 'image preparation', compute: prepareImages, tolerance: 2e-3 },
    { name: 'optimizer', compute: optimize, core: true },
  ];
}
