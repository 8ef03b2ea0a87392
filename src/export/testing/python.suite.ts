import { openAsBlob, writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { permute } from '../../common/host-tensor';
import { FILES, pattern } from '../../data/images/testing/images';
import { preprocessImages } from '../../data/loading/preprocess';
import { AutoTrainer, exportModel, ImageDataModule, loadFromCheckpoint, verifyExport } from '../../index';
import { tintedDataset } from '../../training/testing/tiny-run';
import { expectSamePrediction, runProgram, unpack, writePng } from './folders';
import { CLASSES, classifier, detector, FAMILIES } from './models';
import './onnx-runtime';
import { anyImage, anyPreprocessing, largestGap } from './preprocessing';
import { hasModule, PYTHON, runPython, trainOnTwoRanks } from './python';

const NARROW = { channels: [16, 16, 16, 32], stem_width: 8 };
/** Variants with layers that their family's small model lacks. */
const VARIANTS = [
  { backbone: 'ecaresnet26t', args: NARROW },
  { backbone: 'resnetblur18', args: NARROW },
  { backbone: 'seresnext26d_32x4d', args: NARROW },
  { backbone: 'mixnet_s' },
  { backbone: 'tf_mobilenetv3_small_minimal_100' },
  { backbone: 'test_efficientnet_gn' },
  { backbone: 'mobilenetv4_hybrid_medium' },
  { backbone: 'test_vit3' },
  { backbone: 'deit_tiny_distilled_patch16_224', args: { depth: 1 } },
];
const MODELS = [...FAMILIES, ...VARIANTS];
const IMAGE = pattern(71, 48);

async function expectPredictPyAgrees(model, folder) {
  await writePng(IMAGE, path.join(folder, 'photo.png'));
  const [printed] = await runProgram(folder, PYTHON, 'predict.py', 'photo.png');
  expectSamePrediction(printed, await model.predict(IMAGE));
}

describe('the ONNX checker accepts, and both graphs match', () => {
  async function check(model) {
    for (const options of [{ format: 'onnx' }, { format: 'onnx', halfPrecision: true }, { format: 'tfjs' }]) {
      const exported = await exportModel(model, options);
      const { passed, largestDifference } = await verifyExport(model, exported, {
        images: [IMAGE, pattern(9, 30), pattern(33, 33)],
      });
      console.log(model.config.backbone, model.task, JSON.stringify(options), largestDifference.toExponential(1));
      expect(passed).toBe(true);
      if (options.format !== 'onnx') continue;
      const [facts] = await runPython(
        await unpack(exported),
        'import json, onnx',
        'model = onnx.load("model.onnx")',
        'onnx.checker.check_model(model, full_check=True)',
        'labels = json.loads({entry.key: entry.value for entry in model.metadata_props}["labels"])',
        'print(json.dumps({"opset": model.opset_import[0].version, "labels": labels}))',
      );
      expect(facts).toEqual({ opset: 17, labels: CLASSES });
    }
    model.dispose();
  }
  it.each(MODELS)('$backbone', async (options) => check(await classifier(options)));
  it('a detector', async () => check(await detector()));
});

describe.skipIf(!hasModule('onnxruntime'))('predict.py of the ONNX export', () => {
  it.each([classifier, () => classifier({ multiLabel: true }), detector])('case %#', async (build) => {
    const model = await build();
    await expectPredictPyAgrees(model, await unpack(await exportModel(model, { format: 'onnx' })));
  });
});

describe.skipIf(!hasModule('timm'))('timm', () => {
  it.each(MODELS)('loads $backbone strictly and predicts the same', async (options) => {
    const model = await classifier(options);
    await expectPredictPyAgrees(model, await unpack(await exportModel(model, { format: 'timm' })));
    model.dispose();
  });

  it('finds the labels and the preprocessing in config.json', async () => {
    const model = await classifier({ rule: { cropPct: 0.9, interpolation: 'bilinear', mean: [0.5], std: [0.4] } });
    const folder = await unpack(await exportModel(model, { format: 'timm' }));
    await writePng(IMAGE, path.join(folder, 'photo.png'));
    const [{ labels, scores }] = await runPython(
      folder,
      'import json, timm, PIL.Image',
      'model = timm.create_model("local-dir:.", pretrained=True).eval()',
      'transform = timm.data.create_transform(**timm.data.resolve_model_data_config(model))',
      'scores = model(transform(PIL.Image.open("photo.png").convert("RGB"))[None]).softmax(1)[0].tolist()',
      'print(json.dumps({"labels": model.pretrained_cfg["label_names"], "scores": scores}))',
    );
    const expected = (await model.predict(IMAGE)).scores;
    expect(labels).toEqual(CLASSES);
    expect(scores).toEqual(CLASSES.map((name) => expect.closeTo(expected[name], 4)));
  });
});

describe('preprocess.py', () => {
  const programs = async () => unpack(await exportModel(await classifier(), { format: 'timm' }));

  it("gives Tabtrain's own pixels under any rule", async () => {
    const folder = await programs();
    const cases = fc.sample(fc.tuple(anyImage, anyPreprocessing), 200);
    for (const [index, [image]] of cases.entries()) await writePng(image, path.join(folder, `${index}.png`));
    writeFileSync(path.join(folder, 'rules.json'), JSON.stringify(cases.map(([, rule]) => rule)));
    const results = await runPython(
      folder,
      'import json; from preprocess import *',
      'for index, rule in enumerate(json.load(open("rules.json"))):',
      '    pixels = preprocess(open_image(f"{index}.png"), rule)',
      '    print(json.dumps({"shape": pixels.shape, "data": pixels.ravel().tolist()}))',
    );
    for (const [index, [image, rule]] of cases.entries()) {
      const { images } = await preprocessImages(image, rule);
      expect(largestGap(permute(results[index], [1, 2, 0]).data, await images.data(), rule)).toBeLessThan(1e-3);
    }
  });

  it("opens the files of Tabtrain's decoder tests to the same pixels", async () => {
    const folder = await programs();
    const files = FILES.filter(({ name }) => /\.(jpe?g|png|webp|gif|bmp|tiff?)$/.test(name));
    for (const { name, bytes } of files) writeFileSync(path.join(folder, name), bytes);
    const results = await runPython(
      folder,
      'import json; from preprocess import *',
      `for name in ${JSON.stringify(files.map(({ name }) => name))}:`,
      '    print(json.dumps({"name": name, "rgb": list(open_image(name).tobytes())}))',
    );
    const differs = ({ rgb }, index) =>
      files[index].rgb.some((byte, position) => !(Math.abs(byte - rgb[position]) <= 1));
    expect(results.filter(differs).map(({ name }) => name)).toEqual([]);
  });
});

it.each([
  { cropPct: 0.8, interpolation: 'bicubic', mean: [0.5], std: [0.25] },
  { cropPct: 0.9, interpolation: 'bilinear', cropMode: 'squash' },
])("config.yaml's transforms give Tabtrain's own input in torchvision: %j", async (rule) => {
  const model = await classifier({ rule });
  const data = new ImageDataModule({ source: tintedDataset({ classes: CLASSES }) });
  const folder = await unpack(await exportModel(model, { format: 'pytorch', data, includeImages: false }));
  await writePng(IMAGE, path.join(folder, 'photo.png'));
  const [{ values, trainShape }] = await runPython(
    folder,
    'import json, pydoc, yaml, PIL.Image',
    'def build(node):',
    '    if isinstance(node, list): return [build(item) for item in node]',
    '    if not isinstance(node, dict): return node',
    '    return pydoc.locate(node["class_path"])(**{key: build(value) for key, value in node.get("init_args", {}).items()})',
    'options = yaml.safe_load(open("config.yaml"))["data"]["init_args"]',
    'train, val = (build(options[f"{name}_transforms"])(PIL.Image.open("photo.png").convert("RGB")) for name in ("train", "eval"))',
    'print(json.dumps({"values": val.permute(1, 2, 0).ravel().tolist(), "trainShape": train.shape}))',
  );
  const expected = await (await preprocessImages(IMAGE, model.preprocessing)).images.data();
  expect(values).toEqual([...expected].map((value) => expect.closeTo(value, 4)));
  expect(trainShape).toEqual([3, 32, 32]);
});

describe('train.py on two ranks', () => {
  it.each([
    [
      'one label, mirrored',
      { testTimeFlip: true, labelSmoothing: 0.1, optimizer: 'sgd', optimizerKwargs: { weight_decay: 0.1 }, lr: 1e-4 },
    ],
    [
      'several labels, frozen',
      { multiLabel: true, freezeBackbone: true, noDecayOnNormsAndBiases: true, classWeights: [1, 2, 3, 4] },
    ],
  ])('%s: starts where Tabtrain stands, and its result loads back', async (_, options) => {
    const model = await classifier({ backbone: hasModule('timm') ? 'test_resnet' : 'resnet18', ...options });
    const source = tintedDataset({ classes: CLASSES, multiLabel: options.multiLabel, train: 18, val: 7 });
    const data = new ImageDataModule({ source, imageSize: 32, batchSize: 4 });
    const before = await new AutoTrainer().validate(model, data);
    const folder = await unpack(await exportModel(model, { format: 'pytorch', data }));
    await expectPredictPyAgrees(model, folder);

    const [start, end] = await trainOnTwoRanks(folder, '--epochs=1');
    expect(start['val/accuracy']).toBeCloseTo(before['val/accuracy'], 5);
    expect(start['val/loss'] / before['val/loss']).toBeCloseTo(1, 3);
    expect(end['val/loss']).not.toBe(start['val/loss']);
    const restored = await loadFromCheckpoint(await openAsBlob(path.join(folder, 'output/last.safetensors')));
    expect(restored.classes).toEqual(CLASSES);
    expect(restored.trainedOn.splits).toMatchObject({ train: { images: 18 }, val: { images: 7 } });
    expect((await new AutoTrainer().validate(restored, data))['val/loss'] / end['val/loss']).toBeCloseTo(1, 3);
  });
});
