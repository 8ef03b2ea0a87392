import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { splitBatch } from '../../data/loading/batch';
import { ImageClassifier } from '../../index';
import { tintedDataset, tinyRun } from '../../training/testing/tiny-run';
import pytorch from './fixtures/losses.json';
import { reorient } from './views';

async function built(options) {
  const run = tinyRun(options);
  await run.model.setup(run.data);
  const batches = run.data.batches('train', { preprocessing: run.model.preprocessing, augment: false });
  return { ...run, batch: (await batches.next()).value };
}

const valueOf = async (loss) => (await loss.data())[0];

it('flips and turns images', async () => {
  await built();
  const image = tf.tensor4d([1, 2, 3, 4], [1, 2, 2, 1]);
  const pixelsOf = async (orientation) => [...(await reorient(image, orientation).data())];
  expect(await pixelsOf('horizontalFlip')).toEqual([2, 1, 4, 3]);
  expect(await pixelsOf('verticalFlip')).toEqual([3, 4, 1, 2]);
  expect(await pixelsOf('quarterTurns')).toEqual([3, 1, 4, 2]);
});

it('with testTimeFlip, predicts and validates on the mean of the logits of an image and its mirror image', async () => {
  const options = { model: { testTimeFlip: true, lr: undefined, recipe: 'probe' }, trainer: { maxEpochs: 1 } };
  const { model, data, trainer, batch, fit } = await built(options);
  const { best } = await fit();
  const { images, targets } = batch;
  const logits = model
    .call(images)
    .add(model.call(images.reverse(2)))
    .div(2);
  expect(await valueOf(logits.sub(model.call(images)).abs().max())).toBeGreaterThan(0.01);
  const scores = (await model.predictBatch(images)).flatMap((prediction) => Object.values(prediction.scores));
  expect(scores).toEqual([...(await logits.softmax().data())].map((score) => expect.closeTo(score, 4)));
  expect(await valueOf(model.validationStep(batch).loss)).toBeCloseTo(await valueOf(model.loss(logits, targets)), 4);
  expect((await trainer.validate(model, data))['val/loss']).toBeCloseTo(best.metrics['val/loss'], 4);
});

it('logs the F1 score that predict delivers when several labels are trained with cross_entropy', async () => {
  const source = tintedDataset({ train: 16, val: 8, multiLabel: true });
  const model = { lossFn: 'cross_entropy', lr: undefined, recipe: 'probe' };
  const run = tinyRun({ model, data: { source }, trainer: { maxEpochs: 1 } });
  const { best } = await run.fit();
  const predictions = await run.model.predict(source.splits.val.map(({ file }) => file));
  const scores = source.classes.map((name, index) => {
    const said = predictions.map(({ labels }) => labels.includes(name));
    const truth = source.splits.val.map(({ labels }) => labels.includes(index));
    return (2 * said.filter((yes, at) => yes && truth[at]).length) / [...said, ...truth].filter(Boolean).length;
  });
  expect(best.metrics['val/f1']).toBeCloseTo((scores[0] + scores[1] + scores[2]) / 3, 6);
  expect(run.eventsOf('notice').map(({ code }) => code)).toContain('loss-mismatch');
});

it.each(['cross_entropy', 'focal', 'bce'])(
  'keeps the class weights of %s in a batch split to single images',
  async (lossFn) => {
    const { model, batch } = await built({ model: { lossFn, classWeights: [1, 5, 0.2], labelSmoothing: 0.1 } });
    const lossOf = (part) => valueOf(model.validationStep(part).loss);
    let sum = 0;
    for (const part of splitBatch(batch, 1)) sum += (await lossOf(part)) * model.lossWeightOf(part);
    expect(sum / model.lossWeightOf(batch)).toBeCloseTo(await lossOf(batch), 5);
  },
);

describe('a loss of one’s own', () => {
  const crossEntropy = (logits, targets) => tf.logSoftmax(logits).mul(targets).sum(1).neg();

  it('gets smoothed targets, and a notice for class weights', async () => {
    const { settings, targets, loss } = Object.values(pytorch.cases).find(
      ({ settings: { name, multiLabel, labelSmoothing, classWeights } }) =>
        labelSmoothing > 0 && !multiLabel && !classWeights && (name ?? 'cross_entropy') === 'cross_entropy',
    );
    const options = { lossFn: crossEntropy, labelSmoothing: settings.labelSmoothing, classWeights: 'balanced' };
    const { model } = await built({ model: options });
    expect(await valueOf(model.loss(tf.tensor2d(pytorch.logits), tf.tensor2d(targets)))).toBeCloseTo(loss, 5);
    expect(model.notices()).toEqual([{ code: 'ignored-option', message: expect.stringContaining('classWeights') }]);
  });

  it('can call criterion with class indices, or replace it', async () => {
    const { model } = await built();
    const [logits, targets] = [tf.tensor2d([[0, Math.log(2), 0]]), tf.tensor2d([[0, 1, 0]])];
    expect(await valueOf(model.criterion(logits, tf.tensor1d([1], 'int32')))).toBeCloseTo(Math.LN2);
    model.criterion = (...both) => model.loss(...both).mul(3);
    expect(await valueOf(model.loss(logits, targets))).toBeCloseTo(3 * Math.LN2);
  });

  it('can be a subclass’s criterion method', async () => {
    class Constant extends ImageClassifier {
      criterion() {
        return tf.tensor1d([6, 8]);
      }
    }
    const { model, batch } = await built({ Model: Constant, model: { labelSmoothing: 0.1 } });
    expect(await valueOf(model.trainingStep(batch).loss)).toBe(7);
    expect(model.notices()[0].message).toContain('labelSmoothing');
  });
});
