import { expect, it } from 'vitest';
import { classifierChoices, ImageClassifier } from '../../../index';
import { hookedClassifier, largestDifference, tintedDataset, tinyRun } from '../../../training/testing/tiny-run';

const probing = { lr: undefined, recipe: 'probe' };

it.each([
  [{}, 'probe_then_finetune'],
  [{ lr: 1e-3 }, 'finetune'],
  [{ pretrained: false }, 'finetune'],
  [{ pretrained: false, weights: new Blob() }, 'probe_then_finetune'],
  [{ lr: 1e-3, recipe: 'probe' }, 'probe'],
])('chooses the recipe for %j', (options, recipe) => {
  expect(new ImageClassifier(options).recipe).toBe(recipe);
});

it('does not bypass a subclass’s training step by default', () => {
  expect(new (hookedClassifier(() => {}))().recipe).toBe('finetune');
});

it('leaves in head.fc the optimum of regularised logistic regression', async () => {
  const run = tinyRun({
    model: { ...probing, backboneArgs: { channels: [4, 4, 8, 64], stem_width: 4 } },
    trainer: { maxEpochs: 1 },
  });
  await run.fit();
  const rows = [];
  for await (const { images, samples } of run.data.batches('train', {
    preprocessing: run.model.preprocessing,
    augment: false,
  })) {
    const [features, predictions] = [
      await run.model.backbone.call(images).array(),
      await run.model.predictBatch(images),
    ];
    const scores = predictions.map((prediction) => Object.values(prediction.scores));
    rows.push(
      ...samples.map(({ labels }, row) => ({
        x: features[row],
        errors: scores[row].map((p, label) => p - (label === labels[0])),
      })),
    );
  }
  const total = (term) => rows.reduce((sum, row) => sum + term(row), 0);
  const means = rows[0].x.map((_, column) => total(({ x }) => x[column]) / rows.length);
  const squaredLength =
    total(({ x }) => x.reduce((sum, value, column) => sum + (value - means[column]) ** 2, 0)) / rows.length;
  // At the optimum, the gradient of the summed loss cancels that of the penalty.
  const pulls = [0, 1, 2].flatMap((label) =>
    means.map((mean, column) => -total(({ x, errors }) => (x[column] - mean) * errors[label])),
  );
  const weights = (await run.weights()).get('head.fc.weight').data;
  const { probePenalty } = classifierChoices(run.model.choices);
  const gaps = pulls.map((pull, index) => pull - probePenalty * squaredLength * weights[index]);
  expect(Math.hypot(...gaps) / Math.hypot(...pulls)).toBeLessThan(0.01);
});

it('counts as one epoch before fine-tuning, which keeps the batch-norm statistics', async () => {
  const run = tinyRun({ model: { lr: undefined, recipe: 'probe_then_finetune' }, trainer: { maxEpochs: 3 } });
  await run.model.setup(run.data);
  const before = await run.model.stateDict();
  const { history, best } = await run.fit();
  expect(history.map(({ stage, epoch }) => `${stage} ${epoch}`)).toEqual(['probe 1', 'finetune 2', 'finetune 3']);
  const after = await run.weights();
  expect(
    largestDifference(
      before,
      after,
      [...before.keys()].filter((key) => key.includes('running_')),
    ),
  ).toBe(0);
  expect(largestDifference(before, after, ['backbone.bn1.weight'])).toBeGreaterThan(0);
  expect((await run.trainer.validate(run.model, run.data))['val/loss']).toBeCloseTo(best.metrics['val/loss'], 5);
});

it('learns several labels an image', async () => {
  const source = tintedDataset({ train: 48, val: 8, multiLabel: true });
  const run = tinyRun({
    model: { ...probing, backboneArgs: { channels: [8, 16, 16, 64], stem_width: 8 } },
    data: { source },
  });
  const { best } = await run.fit();
  expect(run.eventsOf('fit-start')[0].monitor).toEqual({ name: 'val/f1', mode: 'max' });
  expect(best.metrics['val/f1']).toBeGreaterThan(0.85);
  const { scores } = await run.model.predict(source.splits.val[7].file);
  expect(Math.min(...Object.values(scores))).toBeGreaterThan(0.5);
});
