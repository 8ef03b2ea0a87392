import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import * as tf from '@tensorflow/tfjs';
import { zipSync } from 'fflate';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { serveFolder } from '../../../scripts/test-data.mjs';
import { formulaImages, formulaValues } from '../../backbones/testing/formula';
import { shapesWithClassifier } from '../../backbones/testing/timm-keys';
import { classifier, CLASSES } from '../../export/testing/models';
import {
  configureHub,
  continueRun,
  createBackbone,
  exportModel,
  initDevice,
  loadFromCheckpoint,
  ModelQuestionError,
  openModel,
  saveCheckpoint,
  verifyExport,
  writeSafetensors,
} from '../../index';
import { tintedDataset, tinyRun } from '../../training/testing/tiny-run';

const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
const NUMBERS = Array.from({ length: 12 }, (_, index) => String(index));
const AS_TEXT = ['0', '1', '10', '11', '2', '3', '4', '5', '6', '7', '8', '9'];

const fixture = (name) => new File([gunzipSync(readFileSync(`${import.meta.dirname}/fixtures/${name}.gz`))], name);
const tensorsOf = (shapes) =>
  new Map(Object.entries(shapes).map(([key, shape]) => [key, { shape, data: formulaValues(key, shape) }]));
const fileOf = (shapes) => new File([writeSafetensors(tensorsOf(shapes))], 'mine.safetensors');
const shapesOf = async (name, classes, options) =>
  shapesWithClassifier(await createBackbone(name, { pretrained: false, ...options }), classes);
const under = (prefix, shapes) =>
  Object.fromEntries(Object.entries(shapes).map(([key, shape]) => [prefix + key, shape]));
const logitsOf = (model, size = 32) => model.call(formulaImages([1, 3, size, size])).data();
const firstWeight = async (model) => (await model.stateDict()).get('head.fc.weight').data[0];

async function open(source, options) {
  const notices = [];
  const model = await openModel(source, { ...options, onNotice: (text) => notices.push(text) });
  return { model, notices: notices.join('\n') };
}

async function questionOf(source, options) {
  const error = await openModel(source, options).catch((error) => error);
  expect(error).toBeInstanceOf(ModelQuestionError);
  return error.question;
}

beforeAll(() => initDevice({ accelerator: 'cpu' }));

describe("Tabtrain's own files", () => {
  const rule = { mean: [0.1, 0.2, 0.3], std: [0.5], cropPct: 0.9, cropMode: 'squash', interpolation: 'bilinear' };
  const bytesOf = async (files) => Promise.all(files.map(async (file) => [file.path, await file.data.bytes()]));
  const asFolder = (files) => files.map((file) => ({ path: `export/${file.path}`, file: file.data }));

  async function onHub(files) {
    const root = mkdtempSync(path.join(tmpdir(), 'tabtrain-hub-'));
    mkdirSync(`${root}/me/mine/resolve/main`, { recursive: true });
    for (const [name, bytes] of await bytesOf(files)) writeFileSync(`${root}/me/mine/resolve/main/${name}`, bytes);
    const hub = await serveFolder(root);
    onTestFinished(() => (hub.close(), rmSync(root, { recursive: true })));
    configureHub({ endpoint: hub.url });
    return 'hf-hub:me/mine';
  }

  test.each([
    ['a checkpoint', (_, model) => saveCheckpoint(model)],
    ['a timm export as a folder', asFolder],
    ['a timm export as a zip', async (files) => zipSync(Object.fromEntries(await bytesOf(files)))],
    ['a timm export on a hub', onHub],
  ])('%s opens as the model that wrote it', async (_, sourceOf) => {
    const original = await classifier({ rule, args: { channels: [4, 4, 4, 8], stem_width: 4 } });
    const { files } = await exportModel(original, { format: 'timm' });
    const { model, notices } = await open(await sourceOf(files, original));
    expect(model.classes).toEqual(CLASSES);
    expect(model.preprocessing).toEqual(original.preprocessing);
    expect(await logitsOf(model)).toEqual(await logitsOf(original));
    expect(notices).toBe('');
  });

  test("a distilled DeiT's two copies of the head are one head again", async () => {
    const args = { embed_dim: 8, depth: 1, num_heads: 1 };
    const original = await classifier({ backbone: 'deit_tiny_distilled_patch16_224', args });
    const { model } = await open(asFolder((await exportModel(original, { format: 'timm' })).files));
    expect(await logitsOf(model)).toEqual(await logitsOf(original));
  });
});

test.each([
  ['a linear head', (key) => key],
  ['hidden layers', (key) => key.replace(/^fc\./, 'fc.2.')],
])(
  'a foreign model with %s trains further from its own figures, whatever the order of its classes',
  async (_, rename) => {
    const first = tinyRun({ trainer: { maxEpochs: 1 } });
    await first.fit();
    const [{ 'val/loss': loss }] = [await first.trainer.validate(first.model, first.data)].flat();
    const state = new Map();
    for (const [key, { shape, data }] of await first.model.stateDict()) {
      const rows = [2, 1, 0].flatMap((row) => [
        ...data.subarray((row * data.length) / 3, ((row + 1) * data.length) / 3),
      ]);
      state.set(rename(key.replace(/^\w+\./, '')), {
        shape,
        data: key.startsWith('head.') ? Float32Array.from(rows) : data,
      });
    }
    // The features come out of a ReLU, so the identity and another ReLU leave them as they are.
    if (state.has('fc.2.weight')) state.set('fc.0.weight', { shape: [8, 8], data: tf.eye(8).dataSync() });
    const { backbone, backboneArgs } = first.model.config;
    const classes = first.model.classes.toReversed();
    const { model } = await open(writeSafetensors(state), {
      backbone,
      backboneArgs,
      classes,
      preprocessing: first.model.preprocessing,
    });
    const further = await continueRun(model, { trainer: { maxEpochs: 1 } }, { source: tintedDataset() });
    const { history } = await further.trainer.fit(further.model, further.data);
    expect(history.map(({ epoch }) => epoch)).toEqual([0, 1]);
    expect(history[0].metrics['val/loss']).toBeCloseTo(loss, 5);
    expect(further.model.classes).toEqual(classes);
  },
);

describe('a timm folder', () => {
  const folderOf = async (config, classes = 3) => [
    new File([fileOf(await shapesOf('test_resnet', classes))], 'model.safetensors'),
    new File([JSON.stringify({ architecture: 'test_resnet', pretrained_cfg: {}, ...config })], 'config.json'),
  ];

  test('may name its classes by index, with gaps and repeats', async () => {
    const { model } = await open(await folderOf({ label_names: { 0: 'crane', 2: 'crane' } }));
    expect(model.classes).toEqual(['crane', '1', 'crane (2)']);
  });

  test('without names asks for them only', async () => {
    expect(await questionOf(await folderOf({}))).toEqual({ source: 'model.safetensors', classes: { count: 3 } });
  });

  test('with names in a legacy code page is refused', async () => {
    const [weights, config] = await folderOf({ label_names: ['café', 'b', 'c'] });
    const legacy = new File([Buffer.from(await config.text(), 'latin1')], config.name);
    await expect(openModel([weights, legacy])).rejects.toThrow('not UTF-8');
  });

  test('keeps sigmoid scores and test-time mirroring', async () => {
    const { model } = await open(
      await folderOf({ label_names: [1, 2, 3], multi_label: true, threshold: 0.2, test_time_flip: true }),
    );
    expect(model).toMatchObject({
      multiLabel: true,
      classes: ['1', '2', '3'],
      config: { threshold: 0.2, testTimeFlip: true },
    });
  });
});

describe('a state dict', () => {
  const answers = { backbone: 'test_resnet', classes: ['a', 'b', 'c'], imageSize: 32 };

  test('asks for all that it lacks at once', async () => {
    const error = await openModel(fileOf(await shapesOf('mobilenetv3_small_075', 5))).catch((error) => error);
    expect(error.question).toEqual({
      source: 'mine.safetensors',
      backbone: { choices: ['mobilenetv3_small_075', 'tf_mobilenetv3_small_075'] },
      classes: { count: 5 },
      preprocessing: { suggested: expect.objectContaining({ imageSize: 224, ...IMAGENET }) },
    });
    expect(error.explain({ classes: '--classes' })).toMatch(/"backbone" is one of[^]*--classes 5 [^]*"imageSize"/);
  });

  test("gives a vision transformer's architecture and size by its shapes", async () => {
    const question = await questionOf(fileOf(await shapesOf('test_vit', 2, { imageSize: 48 })));
    expect(question.backbone).toBeUndefined();
    expect(question.preprocessing.suggested.imageSize).toBe(48);
  });

  test.each(['', 'module.', 'model._orig_mod.'])(
    'under "%s" keeps its head, and survives a checkpoint',
    async (prefix) => {
      const shapes = under(prefix, await shapesOf('test_resnet', 3));
      const { model, notices } = await open(fileOf(shapes), { ...answers, preprocessing: { cropPct: 1 } });
      const restored = await loadFromCheckpoint(await saveCheckpoint(model));
      expect((await restored.stateDict()).get('head.fc.weight')).toEqual(tensorsOf(shapes).get(`${prefix}fc.weight`));
      expect(restored.preprocessing).toMatchObject({ imageSize: 32, cropPct: 1 });
      expect(notices).toMatch(/records no preprocessing/);
    },
  );

  test('with hidden layers in its head survives a checkpoint and an export', async () => {
    const head = { '1.4.weight': [8, 192], '1.8.weight': [3, 8] };
    const { 'fc.weight': _weight, 'fc.bias': _bias, ...body } = await shapesOf('test_resnet', 3);
    const { model } = await open(fileOf({ ...under('0.model.', body), ...head }), { ...answers, imageSize: 40 });
    expect(model.backbone.spec.neck).toEqual({ pool: 'max_avg', widths: [192, 8] });
    expect(await logitsOf(await loadFromCheckpoint(await saveCheckpoint(model)))).toEqual(await logitsOf(model));
    const exported = await exportModel(model, { format: 'tfjs' });
    expect((await verifyExport(model, exported)).largestDifference).toBeLessThan(1e-4);
  });

  test('with one output is a sigmoid, under one name or two', async () => {
    const file = fileOf(await shapesOf('test_resnet', 1));
    const [one, two] = await Promise.all(
      [['sick'], ['well', 'sick']].map((classes) => open(file, { ...answers, classes })),
    );
    expect([one.model.multiLabel, two.model.multiLabel]).toEqual([true, false]);
    expect([...(await logitsOf(two.model))]).toEqual([0, ...(await logitsOf(one.model))]);
  });

  test('with an EMA copy beside the model gives the copy, unless told otherwise', async () => {
    const shapes = await shapesOf('test_resnet', 3);
    const file = fileOf({ ...under('model.', shapes), ...under('model_ema.module.', shapes) });
    for (const [ema, prefix] of [
      [true, 'model_ema.module.'],
      [false, 'model.'],
    ]) {
      const { model } = await open(file, { ...answers, ema });
      expect(await firstWeight(model)).toBe(formulaValues(`${prefix}fc.weight`, [3, 96])[0]);
    }
  });

  test("takes a dataset's names only if their order is beyond doubt", async () => {
    const options = { ...answers, classes: undefined };
    const { model } = await open(fileOf(await shapesOf('test_resnet', 3)), {
      ...options,
      datasetClasses: ['c', 'a', 'b'],
    });
    expect(model.classes).toEqual(['a', 'b', 'c']);
    const question = await questionOf(fileOf(await shapesOf('test_resnet', 12)), {
      ...options,
      datasetClasses: NUMBERS,
    });
    expect(question.classes.choices.map(({ classes }) => classes)).toEqual([AS_TEXT, NUMBERS]);
  });

  test.each([
    ['no head', { 'fc.weight': undefined, 'fc.bias': undefined }, {}, 'no-head'],
    ['a second head', { 'head.weight': [3, 96] }, {}, 'unsupported-head'],
    ['a head of another width', { 'fc.weight': [3, 192] }, {}, 'unsupported-head'],
    ["a detector's layers", { 'fpn.lateral_convs.0.weight': [8, 48, 1, 1] }, {}, 'unsupported-head'],
    ['a layer too many', { 'layer5.weight': [3] }, {}, 'weights-wrong-model'],
    ['another architecture', {}, { backbone: 'resnet18' }, 'weights-wrong-model'],
    ['too few names', {}, { classes: ['a', 'b'] }, 'class-mismatch'],
  ])('with %s is refused by name', async (_, changes, options, code) => {
    const shapes = JSON.parse(JSON.stringify({ ...(await shapesOf('test_resnet', 3)), ...changes }));
    await expect(openModel(fileOf(shapes), { ...answers, ...options })).rejects.toMatchObject({
      code,
      message: expect.stringContaining('mine.safetensors'),
    });
  });
});

describe('an AutoTimm checkpoint', () => {
  test('asks for class names only', async () => {
    expect(await questionOf(fixture('autotimm.ckpt'))).toEqual({ source: 'autotimm.ckpt', classes: { count: 12 } });
  });

  test.each([{ classes: NUMBERS }, { classes: AS_TEXT }, { datasetClasses: NUMBERS }])(
    "has numeric labels sorted as text, and ImageNet's statistics whatever the backbone's are",
    async (options) => {
      const { model } = await open(fixture('autotimm.ckpt'), options);
      expect(model.classes).toEqual(AS_TEXT);
      expect(model.preprocessing).toEqual({
        imageSize: 64,
        interpolation: 'bilinear',
        cropPct: 0.875,
        cropMode: 'center',
        ...IMAGENET,
      });
      expect(await firstWeight(model)).toBe(0.5);
    },
  );

  test('keeps the order of the names when told to', async () => {
    expect((await open(fixture('autotimm.ckpt'), { classes: NUMBERS, sortClasses: false })).model.classes).toEqual(
      NUMBERS,
    );
  });

  test("brings those statistics along as a backbone's weights", async () => {
    const own = await createBackbone('test_resnet', { pretrained: false });
    const { pretrainedConfig } = await createBackbone('test_resnet', { weights: fixture('autotimm.ckpt') });
    expect([own.pretrainedConfig.mean, pretrainedConfig.mean]).toEqual([[0.5, 0.5, 0.5], IMAGENET.mean]);
  });

  test('keeps its own transforms, its threshold, and the order of multi-label columns', async () => {
    const { model } = await open(fixture('autotimm-multi-label.ckpt'), { classes: NUMBERS });
    expect(model).toMatchObject({ classes: NUMBERS, multiLabel: true, config: { threshold: 0.3 } });
    expect(model.preprocessing).toEqual({
      imageSize: 48,
      interpolation: 'bicubic',
      cropPct: 0.96,
      cropMode: 'squash',
      mean: [0.5, 0.4, 0.3],
      std: [0.1, 0.2, 0.3],
    });
  });

  test('with transforms that cannot be followed asks for the preprocessing', async () => {
    expect(await questionOf(fixture('autotimm-grey.ckpt'), { classes: NUMBERS })).toHaveProperty('preprocessing');
  });
});

test("a checkpoint of timm's train.py gives its EMA weights and its command line's preprocessing", async () => {
  const { model, notices } = await open(fixture('timm.pth.tar'));
  expect(model.classes.join('')).toBe('lkjihgfedcba');
  expect(model.preprocessing).toMatchObject({ imageSize: 96, mean: [0.5, 0.5, 0.5], std: [0.2, 0.2, 0.2] });
  expect([await firstWeight(model), notices]).toEqual([0.25, expect.stringMatching(/EMA/)]);
  expect(await firstWeight((await open(fixture('timm.pth.tar'), { ema: false })).model)).toBe(0.5);
});
