import { unzipSync } from 'fflate';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { pattern } from '../data/images/testing/images';
import { datasetOf, sampleOf } from '../data/loading/testing/datasets';
import * as tabtrain from '../index';
import { setCheckpointInfo } from '../training/checkpoint';
import { tintedDataset } from '../training/testing/tiny-run';
import { fileAt } from './exporter';
import { textOf } from './testing/folders';
import { CLASSES, classifier, detector } from './testing/models';

const { DetectionDataModule, exportModel, ImageDataModule, openDataset, zipFiles } = tabtrain;
const imageData = (options) =>
  new ImageDataModule({ source: tintedDataset({ classes: CLASSES, ...options }), batchSize: 4 });
const pathsOf = ({ files }) => files.map(({ path }) => path);
const jsonOf = async (exported, path) => JSON.parse(await textOf(exported, path));
const rowsOf = async (exported, path) => Papa.parse((await textOf(exported, path)).trimEnd()).data;

it.each(['onnx', 'tfjs', 'timm', 'pytorch'])(
  '%s keeps class names as text, and out of its programs',
  async (format) => {
    const exported = await exportModel(await classifier(), { format, data: imageData() });
    expect(await jsonOf(exported, 'labels.json')).toEqual(CLASSES);
    const card = await textOf(exported, 'README.md');
    expect(card).toContain('| 1 | &#60;script&#62;alert(1)&#60;/script&#62; | 5 | 2 | 1 |');
    expect(card).toContain('| 3 | 猫 \\| قطة&#10;🐈 | 0 | 0 | 0 |');
    const programs = pathsOf(exported).filter((path) => /\.(py|mjs)$/.test(path));
    expect(programs).toEqual(expect.arrayContaining(['preprocess.py', 'preprocess.mjs']));
    for (const path of programs) expect(await textOf(exported, path)).not.toContain('alert');
  },
);

it('the model card gives the metrics and warns of a non-commercial licence', async () => {
  const model = await classifier({ pretrained: true });
  model.backbone.spec.pretrainedConfig.license = 'cc-by-nc-4.0';
  const result = { epoch: 3, metrics: { 'val/accuracy': 0.87654 } };
  setCheckpointInfo(model, { ...tabtrain.checkpointInfo(model), result });
  const card = await textOf(await exportModel(model, { format: 'timm' }), 'README.md');
  expect(parse(card.split('---')[1])).toMatchObject({ library_name: 'timm', license: 'cc-by-nc-4.0' });
  expect(card).toMatch(/after epoch 3[^]*\| val\/accuracy \| 0.8765 \|[^]*does not allow commercial use/);
});

it("timm gets the head under timm's key, with labels and preprocessing", async () => {
  const model = await classifier({ backbone: 'test_efficientnet', rule: { cropPct: 0.9, interpolation: 'bilinear' } });
  const exported = await exportModel(model, { format: 'timm' });
  const { tensors } = await tabtrain.readWeights(fileAt(exported.files, 'model.safetensors'));
  expect(tensors.get('classifier.weight')).toEqual(await model.head.fc.weight.read());
  expect([...tensors.keys()].slice(0, -2)).toEqual([...model.backbone.namedState().keys()]);
  expect(await jsonOf(exported, 'config.json')).toMatchObject({
    architecture: 'test_efficientnet',
    label_names: CLASSES,
    pretrained_cfg: { input_size: [3, 32, 32], crop_pct: 0.9, interpolation: 'bilinear', classifier: 'classifier' },
  });
});

describe('the PyTorch project', () => {
  it('holds the weights, the automatic split and a config that reads back', async () => {
    const [model, data] = [await classifier({ lr: 1e-7 }), imageData({ train: 30, val: 0, test: 0 })];
    const exported = await exportModel(model, { format: 'pytorch', data });
    const held = data
      .samples('val')
      .map(({ file, labels: [label] }) => [`images/${file.path}`, `${label}_${CLASSES[label]}`]);
    expect(new Set(held.map(([, label]) => label)).size).toBe(3);
    expect(await rowsOf(exported, 'val.csv')).toEqual([['image_path', 'numbered_label'], ...held]);
    expect(pathsOf(exported).filter((path) => path.startsWith('images/'))).toHaveLength(30);
    const restored = await tabtrain.loadFromCheckpoint(fileAt(exported.files, 'checkpoint.safetensors'));
    expect(await restored.predict(pattern(9, 9))).toEqual(await model.predict(pattern(9, 9)));
    const yaml = await textOf(exported, 'config.yaml');
    expect(yaml).toContain('lr: 1.0e-7');
    expect(await tabtrain.readConfig(yaml)).toMatchObject({
      config: { model: { backbone: 'test_resnet', numClasses: 4 }, data: { valCsv: 'val.csv', imageSize: 32 } },
      notices: ['train', 'eval'].map((list) =>
        expect.stringMatching(`^Ignored data.${list}_transforms.*interpolation:`),
      ),
    });
  });

  it("gives AutoTimm the model's own preprocessing, and no mirror that the run did not use", async () => {
    const rule = { cropPct: 0.8, interpolation: 'bicubic', mean: [0.5], std: [0.25] };
    const model = await classifier({ rule });
    const info = tabtrain.checkpointInfo(model);
    const data = { ...info.config.data, trainTransforms: [{ name: 'verticalFlip', p: 0.5 }] };
    setCheckpointInfo(model, { ...info, config: { ...info.config, data } });
    const exported = await exportModel(model, { format: 'pytorch', data: imageData(), includeImages: false });
    const options = parse(await textOf(exported, 'config.yaml')).data.init_args;
    const stepsOf = ({ init_args }) =>
      init_args.transforms.map((step) => [step.class_path.split('.')[2], step.init_args]);
    expect(stepsOf(options.eval_transforms)).toEqual([
      ['Resize', { size: 40, interpolation: 3 }],
      ['CenterCrop', { size: 32 }],
      ['ToTensor', undefined],
      ['Normalize', { mean: [0.5, 0.5, 0.5], std: [0.25, 0.25, 0.25] }],
    ]);
    expect(stepsOf(options.train_transforms).map(([name]) => name)).toEqual([
      'RandomResizedCrop',
      'RandomVerticalFlip',
      'ToTensor',
      'Normalize',
    ]);
    expect(await jsonOf(exported, 'training.json')).toMatchObject({ horizontalFlip: false, verticalFlip: true });
  });

  it.each([
    ['SGD', { momentum: 0.9, weight_decay: 0.5 }, 'torch.optim.SGD', { momentum: 0.9, dampening: 0 }],
    ['rmsprop', { alpha: 0.9, weightDecay: 0.5 }, 'torch.optim.RMSprop', { alpha: 0.9, eps: 1e-8, momentum: 0 }],
    [
      'lamb',
      { max_grad_norm: 2, weightDecay: 0.5 },
      'timm.optim.Lamb',
      { betas: [0.9, 0.999], eps: 1e-6, max_grad_norm: 2 },
    ],
  ])('gives %s only options that its constructor in Python takes', async (name, given, optimizer, optimizerKwargs) => {
    const model = await classifier({ optimizer: name, optimizerKwargs: given });
    const exported = await exportModel(model, { format: 'pytorch', data: imageData(), includeImages: false });
    const settings = await jsonOf(exported, 'training.json');
    expect(settings).toEqual({ ...settings, optimizer, optimizerKwargs, weightDecay: 0.5 });
  });

  it('has a column for each class when multi-label, and can do without the images', async () => {
    const [model, data] = [await classifier({ multiLabel: true }), imageData({ multiLabel: true })];
    const exported = await exportModel(model, { format: 'pytorch', data, includeImages: false });
    expect((await rowsOf(exported, 'train.csv'))[6]).toEqual(['images/train/5.tif', '1', '0', '1', '0']);
    expect(pathsOf(exported).filter((path) => path.startsWith('images/'))).toEqual([]);
  });

  it("gives a detector's split as COCO files that open with its config", async () => {
    const box = { x: 2, y: 3, width: 10, height: 5.5, label: 2, crowd: false, area: 55 };
    const samples = [30, 31].map((width) => sampleOf(`${width}.tif`, pattern(width, 20), { boxes: [box] }));
    const data = new DetectionDataModule({ source: datasetOf('detection', [samples[0]], [samples[1]], CLASSES) });
    const exported = await exportModel(await detector(), { format: 'pytorch', data });
    const { config } = await tabtrain.readConfig(await textOf(exported, 'config.yaml'));
    const { imageSize, trainAnnFile, valAnnFile, trainImagesDir, valImagesDir } = config.data;
    const source = exported.files.map(({ path, data }) => ({ path, file: data }));
    const { splits } = await openDataset(source, {
      trainAnnFile,
      valAnnFile,
      trainImagesDir,
      valImagesDir,
      verifyImages: 'headers',
    });
    expect([imageSize, config.model.fpnChannels]).toEqual([40, 8]);
    expect(splits.val).toMatchObject([{ width: 31, boxes: [{ x: 2, y: 3, width: 10, height: 5.5 }] }]);
    expect((await jsonOf(exported, 'val.json')).categories.map(({ name }) => name)).toEqual(CLASSES);
  });
});

it('says what an export needs', async () => {
  const model = await detector();
  await expect(exportModel(model, { format: 'timm' })).rejects.toThrow(/one of onnx, tfjs, pytorch/);
  await expect(exportModel(model, { format: 'pytorch' })).rejects.toMatchObject({ code: 'data-needed' });
  await expect(exportModel(model, { format: 'onnx', signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
  const deepHead = await classifier();
  deepHead.backbone.spec.neck = [];
  await expect(exportModel(deepHead, { format: 'timm' })).rejects.toThrow(/hidden layers/);
});

it('zips files under their paths', async () => {
  const zip = await zipFiles([
    { path: 'images/猫/1.txt', data: new Blob(['one']) },
    { path: 'empty', data: new Blob() },
  ]);
  expect(unzipSync(new Uint8Array(await zip.arrayBuffer()))).toEqual({
    'images/猫/1.txt': new TextEncoder().encode('one'),
    empty: new Uint8Array(),
  });
});
