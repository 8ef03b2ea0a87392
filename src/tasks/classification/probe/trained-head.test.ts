import { beforeAll, expect, it } from 'vitest';
import { Random } from '../../../common/random';
import { paint } from '../../../data/images/testing/images';
import { sampleOf } from '../../../data/loading/testing/datasets';
import { AutoTrainer, ImageDataModule, loadFromCheckpoint, saveCheckpoint } from '../../../index';
import { largestDifference, MemoryStore, tinyRun } from '../../../training/testing/tiny-run';

const COLOURS = { red: [1, 0, 0], green: [0, 1, 0], blue: [0, 0, 1], yellow: [1, 1, 0], cyan: [0, 1, 1] };
const KNOWN = ['red', 'green', 'blue', 'yellow'];

function coloured(classes, seed) {
  const split = (name, each) =>
    Array.from({ length: each * classes.length }, (_, index) => {
      const [random, label] = [new Random(seed, name, index), index % classes.length];
      const colour = () => COLOURS[classes[label]].map((on) => random.integer(50) + 200 * on);
      return sampleOf(`${seed}/${name}/${index}.tif`, paint(12, 12, colour), { labels: [label] });
    });
  const splits = { train: split('train', 5), val: split('val', 2), test: [] };
  return { task: 'classification', multiLabel: false, format: 'folders', classes, splits, problems: [] };
}

/** A network whose features tell how much of each colour channel is present or absent, as a trained one's might. */
async function withColourFeatures({ model, data }) {
  await model.setup(data);
  const weights = new Map([...(await model.stateDict())].filter(([key]) => key.startsWith('backbone.')));
  for (const [key, { shape, data: values }] of weights) {
    if (shape.length < 4) continue;
    const [outputs, inputs, side] = shape;
    values.fill(0);
    if (key.includes('layer') && !key.includes('downsample')) continue;
    for (let output = 0; output < outputs; output++)
      values[(output * inputs + (output % inputs) + 0.5) * side ** 2 - 0.5] = inputs === 3 && output >= 3 ? -1 : 1;
  }
  model.loadStateDict(weights, { strict: false });
}

let checkpoint;
beforeAll(async () => {
  const model = {
    lr: undefined,
    recipe: 'probe_then_finetune',
    backboneArgs: { channels: [6, 6, 6, 6], stem_width: 6 },
  };
  const run = tinyRun({ model, data: { source: coloured(KNOWN, 0) }, trainer: { maxEpochs: 1 } });
  await withColourFeatures(run);
  await run.fit();
  checkpoint = await saveCheckpoint(run.model);
});

async function trainFurther(classes, { trainer = {}, fit, ...overrides } = {}) {
  const model = await loadFromCheckpoint(checkpoint, overrides);
  const before = await model.stateDict();
  const data = new ImageDataModule({ source: coloured(classes, 1), batchSize: 25, augmentationPreset: 'none' });
  const result = await new AutoTrainer({ maxEpochs: 1, callbacks: [{ onNotice() {} }], ...trainer }).fit(
    model,
    data,
    fit,
  );
  const { val } = coloured(model.classes, 2).splits;
  const predictions = await model.predict(val.map(({ file }) => file));
  const wrong = val.filter(({ labels }, index) => predictions[index].classIndex !== labels[0]).length;
  return { ...result, stages: result.history.map(({ stage }) => stage), wrong, before, after: await model.stateDict() };
}

it('fine-tunes from a trained head without a probe', async () => {
  const { stages, wrong, choices } = await trainFurther(KNOWN);
  expect({ stages, wrong }).toEqual({ stages: ['start', 'finetune'], wrong: 0 });
  expect(choices.crossValidation).toBeUndefined();
});

it('gives a new class to the probe, which starts from the trained head', async () => {
  const { stages, history, wrong } = await trainFurther([...KNOWN, 'cyan']);
  expect({ stages, wrong }).toEqual({ stages: ['start', 'probe'], wrong: 0 });
  expect(history[0].metrics['val/accuracy']).toBeCloseTo(0.8);
});

it.each([[['red', 'green']], [['red', 'cyan']], [['cyan']]])('keeps the classes that %j lacks', async (classes) => {
  const { stages, wrong, before, after, recipe } = await trainFurther(classes, { lr: 0.01 });
  expect({ stages, wrong, recipe: recipe.name }).toEqual({ stages: ['start', 'probe'], wrong: 0, recipe: 'probe' });
  const backboneKeys = [...before.keys()].filter((key) => key.startsWith('backbone.'));
  expect(largestDifference(before, after, backboneKeys)).toBe(0);
  const [old, now] = [before, after].map((weights) => weights.get('head.fc.weight').data.slice(2 * 6, 4 * 6));
  expect(now).toEqual(old);
});

it('trains all layers on some of the classes when told to', async () => {
  expect((await trainFurther(['red', 'green'], { protectMissingClasses: false })).stages).toEqual([
    'start',
    'finetune',
  ]);
});

it('resumes the fit of a trained head to the same weights', async () => {
  const [classes, store] = [['red', 'cyan'], new MemoryStore()];
  const whole = await trainFurther(classes, { trainer: { maxEpochs: 2 } });
  const controller = new AbortController();
  const callbacks = [{ onNotice() {}, onEpochEnd: ({ epoch }) => void (epoch === 1 && controller.abort()) }];
  const fit = { runId: 'a', signal: controller.signal };
  expect((await trainFurther(classes, { trainer: { maxEpochs: 2, store, callbacks }, fit })).status).toBe('stopped');
  const resumed = await trainFurther(classes, { trainer: { maxEpochs: 2, store }, fit: { runId: 'a', resume: true } });
  expect(resumed.last.metrics).toEqual(whole.last.metrics);
  expect(largestDifference(whole.after, resumed.after)).toBe(0);
});
