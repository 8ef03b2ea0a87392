import type * as tf from '@tensorflow/tfjs';
import { initDevice, compileStep, synchronize, withPrecision } from '../../src/gpu';
import { createOptimizer } from '../../src/training/optimizers';
import { type BenchCase, LEARNING_RATE, WEIGHT_DECAY } from '../cases';
import type { Contender } from '../timing';
import { buildModel, modelLoss } from './workload';

export async function tabtrainContender(benchCase: BenchCase): Promise<Contender> {
  const { precision = '32' } = benchCase;
  await initDevice({ accelerator: 'webgpu' });
  const model = await buildModel(benchCase);
  const computeLoss = modelLoss(model, benchCase);
  const optimizer = createOptimizer('adamw', [{ parameters: model.namedParameters().values() }], {
    weightDecay: WEIGHT_DECAY,
    precision,
  });
  let loss: tf.Scalar | undefined;
  const step = (): void => {
    loss?.dispose();
    loss = withPrecision(precision, () => optimizer.backward(computeLoss));
    optimizer.step({ lr: LEARNING_RATE });
  };
  return { prepare: () => compileStep(step), step, flush: synchronize, loss: async () => (await loss!.data())[0] };
}
