import { describe, expect, it } from 'vitest';
import { Random } from '../../../common/random';
import { paint } from '../../../data/images/testing/images';
import { sampleOf } from '../../../data/loading/testing/datasets';
import { classifierChoices, ImageClassifier, loadFromCheckpoint, saveCheckpoint } from '../../../index';
import { largestDifference, MemoryStore, tinyRun } from '../../../training/testing/tiny-run';
import { chooseAugmentation } from './augmentation';
import { suggestSettings } from './suggest-settings';

const backboneArgs = { channels: [8, 8, 8, 32], stem_width: 8 };
const probing = { lr: undefined, recipe: 'probe_then_finetune', backboneArgs };

/** Noise that is bright on its left or its right half, so that a mirror swaps the classes and a vertical flip does not. */
function sidedDataset({ train = 20, val = 8, swapVal = false } = {}) {
  const split = (name, length) =>
    Array.from({ length }, (_, index) => {
      const random = new Random(name, index);
      const colour = (x) => [0, 1, 2].map(() => random.integer(60) + (Number(x >= 6) === index % 2 ? 190 : 0));
      const label = (index + Number(swapVal && name === 'val')) % 2;
      return sampleOf(`${name}/${index}.tif`, paint(12, 12, colour), { labels: [label] });
    });
  const splits = { train: split('train', train), val: split('val', val), test: [] };
  return {
    task: 'classification',
    multiLabel: false,
    format: 'folders',
    classes: ['left', 'right'],
    splits,
    problems: [],
  };
}

/** The names of the transforms that each training epoch asked for. */
function watchTransforms({ data }) {
  const asked = [];
  const batches = data.batches.bind(data);
  data.batches = (split, options) => {
    if (options.augment !== false) asked.push(options.trainTransforms?.map(({ name }) => name));
    return batches(split, options);
  };
  return asked;
}

describe('flips and turns', () => {
  it('trains without those that change the labels, and keeps the choice for resuming and in the checkpoint', async () => {
    const options = (trainer) => ({ model: probing, data: { source: sidedDataset(), batchSize: 10 }, trainer });
    const whole = tinyRun(options({}));
    const asked = watchTransforms(whole);
    const { choices } = await whole.fit();
    expect(classifierChoices(choices)).toMatchObject({
      augmentation: { horizontalFlip: false, verticalFlip: true, quarterTurns: false },
      crossValidation: { score: 1, chance: 0.5, folds: 5, images: 20, splitScore: 1, splitImages: 8, disagrees: false },
    });
    expect(choices.augmentation.summary).toContain('uses vertical flips. It leaves out mirroring and quarter turns');
    expect(asked).toEqual([['randomResizedCrop', 'verticalFlip']]);
    expect((await loadFromCheckpoint(await saveCheckpoint(whole.model))).choices).toEqual(choices);

    const store = new MemoryStore();
    const onEvent = ({ type }, { trainer }) => type === 'epoch-end' && trainer.stop();
    expect((await tinyRun({ ...options({ store }), onEvent }).fit({ runId: 'a' })).status).toBe('stopped');
    const resumed = tinyRun(options({ store }));
    await resumed.fit({ runId: 'a', resume: true });
    expect(resumed.eventsOf('choice')).toEqual([]);
    expect(largestDifference(await whole.weights(), await resumed.weights())).toBe(0);
  });

  it('tests them for a pretrained backbone also when an lr drops the linear probe, and says that it did', async () => {
    class Pretrained extends ImageClassifier {
      get isPretrained() {
        return true;
      }
    }
    const data = { source: sidedDataset(), batchSize: 20, verticalFlip: false };
    const run = tinyRun({
      Model: Pretrained,
      model: { backboneArgs, testTimeFlip: true },
      data,
      trainer: { maxEpochs: 1 },
    });
    const asked = watchTransforms(run);
    const { recipe, choices } = await run.fit();
    expect(recipe).toMatchObject({ name: 'finetune', reason: expect.stringContaining('lr was given') });
    expect(choices.augmentation.summary).toContain('vertical flips: switched off');
    expect(asked).toEqual([['randomResizedCrop']]);
    expect(run.eventsOf('notice').map(({ code }) => code)).toEqual(['recipe', 'test-time-flip']);
  });

  it.each([{ augmentationPreset: 'strong' }, { trainTransforms: [] }])('leaves %j alone', async (given) => {
    const run = tinyRun({ model: probing, data: given, trainer: { fastDevRun: true } });
    const asked = watchTransforms(run);
    expect((await run.fit()).choices.augmentation).toBeUndefined();
    expect(asked).toEqual([undefined]);
  });

  it('never makes a flip that is left out from turns and the other flip', () => {
    const choose = (switches, verdicts) => Object.values(chooseAugmentation(switches, verdicts).value);
    const fine = 'harmless';
    expect(choose({ verticalFlip: 'off' }, { horizontalFlip: fine, quarterTurns: fine })).toEqual([true, false, false]);
    expect(choose({ quarterTurns: 'on' }, { horizontalFlip: 'harmful', verticalFlip: fine })).toEqual([
      false,
      false,
      true,
    ]);
    expect(choose({ horizontalFlip: 'on', verticalFlip: 'off', quarterTurns: 'on' }, {})).toEqual([true, false, true]);
  });
});

it('warns when the validation split and cross-validation disagree', async () => {
  const run = tinyRun({ model: probing, data: { source: sidedDataset({ swapVal: true }) }, trainer: { maxEpochs: 1 } });
  const { choices } = await run.fit();
  expect(choices.crossValidation.value).toMatchObject({ score: 1, splitScore: 0, disagrees: true });
  expect(run.eventsOf('notice')).toMatchObject([{ code: 'split-disagrees' }]);
});

it('does not let copies of an image vouch for each other in cross-validation', async () => {
  // The labels are arbitrary, so only a copy in another fold could tell one.
  const train = Array.from({ length: 48 }, (_, index) => {
    const random = new Random(index % 12);
    const pixels = paint(12, 12, () => [0, 1, 2].map(() => random.integer(256)));
    return sampleOf(`${index}.tif`, pixels, { labels: [index % 2], contentKey: `image ${index % 12}` });
  });
  const source = { ...sidedDataset(), splits: { train, val: [], test: [] } };
  const run = tinyRun({ model: probing, data: { source, valSplit: 0, batchSize: 48 }, trainer: { maxEpochs: 1 } });
  const { value, summary } = (await run.fit()).choices.crossValidation;
  expect(value.score).toBeLessThan(0.8);
  expect(summary).toContain('may have learnt nothing');
});

it('keeps the probe, frozen statistics and warm-up when the recipe is named beside an lr', async () => {
  const { model, data } = tinyRun({ model: { recipe: 'probe_then_finetune', lr: 3e-4 } });
  await model.setup(data);
  const finetune = { name: 'finetune', epochs: 9, frozenStatistics: true, warmupEpochs: 1 };
  expect(model.planStages(10)).toMatchObject([{ name: 'probe' }, { ...finetune, lr: 3e-4 }]);
});

it('plans a run stored in version 1 as that version did', async () => {
  const { model, data } = tinyRun({ model: probing });
  await model.setup(data);
  const run = { choices: {}, knownClasses: 0, legacy: true };
  const [, finetune] = model.planStages(10, run);
  expect(finetune).toEqual({ name: 'finetune', epochs: 9, lr: 1e-4, frozenStatistics: true, warmupEpochs: 1 });
  expect(model.batchOptions(run).trainTransforms).toBeUndefined();
});

it.each([
  ['mobilenetv3_small_100', 400, 500, {}, { imageSize: 224, maxEpochs: 20, batchSize: 16 }],
  ['resnet18', 50_000, 32, {}, { imageSize: 160, maxEpochs: 10 }],
  ['resnet50', 100_000, 500, { integrated: true }, { imageSize: 224, maxEpochs: 10 }],
  ['hf-hub:timm/resnet18.a1_in1k', 20, 500, { software: true }, { imageSize: 192, maxEpochs: 13, batchSize: 16 }],
  ['resnet18', 400, 500, { software: true }, { imageSize: 96, maxEpochs: 10, batchSize: 16 }],
  ['vit_small_patch14_dinov2', 60, 32, {}, { maxEpochs: 30, batchSize: 16 }],
  ['hf-hub:someone/unknown', 4000, 32, {}, { maxEpochs: 10 }],
])('suggests settings for %s on %i images of %i px, with %j', async (backbone, length, side, device, expected) => {
  const samples = Array.from({ length }, () => ({ width: side, height: side }));
  const outline = { backbone, samples, device: { kind: 'webgpu', software: false, ...device } };
  expect(await suggestSettings(outline)).toEqual(expected);
});
