import * as tf from '@tensorflow/tfjs';
import { expect, it } from 'vitest';
import { ImageClassifier } from '../../index';
import { meansOf, RunningSums } from '../running-sums';
import { largestDifference, tinyRun } from '../testing/tiny-run';
import { Stepper } from './stepper';

const WEIGHTS = [9, 1, 0.5];

/** PyTorch's weighted cross-entropy, which divides by the sum of the targets' weights. */
class Weighted extends ImageClassifier {
  trainingStep({ images, targets }) {
    const weighted = targets.mul(WEIGHTS);
    return tf.logSoftmax(this.call(images)).mul(weighted).sum().neg().div(weighted.sum());
  }

  lossWeightOf({ samples }) {
    return samples.reduce((sum, { labels: [label] }) => sum + WEIGHTS[label], 0);
  }
}

it('takes the same step, and logs the same loss, when a weighted batch is split into single images', async () => {
  const results = [];
  for (const microBatchSize of [4, 1]) {
    const { model, data, trainer } = tinyRun({ Model: Weighted, model: { freezeBackbone: true, optimizer: 'sgd' } });
    await model.setup(data);
    model.loadStateDict(await model.stateDict());
    const [stepper, sums] = [new Stepper(model, trainer.config, 1), new RunningSums()];
    const { value: batch } = await data.batches('val', { preprocessing: model.preprocessing }).next();
    await stepper.accumulate(batch, { weight: 1, microBatchSize, seed: [0], tally: { stage: 'train', sums } });
    stepper.optimizer.step({ lr: 1 });
    results.push({ weights: await model.stateDict(), loss: meansOf(await sums.read(), 'train')['train/loss'] });
  }
  expect(largestDifference(results[0].weights, results[1].weights)).toBeLessThan(1e-5);
  expect(results[1].loss).toBeCloseTo(results[0].loss, 5);
});
