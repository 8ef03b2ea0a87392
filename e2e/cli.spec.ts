import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { serveFolder } from '../scripts/test-data.mjs';
import { buildCommandLine, killCommands, start, tabtrain } from './helpers/command-line';
import { COLOURS, writeClassFolders, writeCocoDataset, writeFile, writeImage } from './helpers/datasets';
import { expect, test } from './helpers/studio';

const at = (name: string) => test.info().outputPath(name);
const read = (name: string) => readFileSync(at(name), 'utf8');

const CONFIG = `
model:
  class_path: autotimm.ImageClassifier
  init_args: { backbone: test_resnet, backbone_args: { channels: [8, 8, 8, 8], stem_width: 8 }, pretrained: false, lr: 1e-2 }
data:
  class_path: autotimm.ImageDataModule
  init_args: { data_dir: ../colours, image_size: 32, batch_size: 8, augmentation_preset: none, pin_memory: true }
trainer:
  max_epochs: 5
  checkpoint_monitor: val/accuracy
  logger: [{ backend: tensorboard, params: { save_dir: events } }, { backend: jsonl }]
`;
const FIT = ['fit', '--config', 'configs/run.yaml', '--out'];

test.beforeAll(buildCommandLine);
test.afterEach(killCommands);

const MODEL = ['--model', 'run/best.safetensors'];
const FROM_HUB = '--model.backbone hf-hub:me/net --model.pretrained=true --model.recipe probe --trainer.fast_dev_run 1';
const PROBE = [...FIT, 'probe', ...FROM_HUB.split(' ')];
const summary = () => JSON.parse(read('run/summary.json'));

async function inspects() {
  expect(JSON.parse((await tabtrain(['inspect', 'colours', '--json'])).stdout)).toMatchObject({
    task: 'classification',
    classes: ['blue', 'green', 'red'],
    splits: { train: { images: 48 }, val: { images: 24 } },
    problems: [
      { kind: 'unreadable-image', file: 'train/red/broken.jpg', message: expect.any(String) },
      { kind: 'small-validation' },
    ],
  });
}

async function savesOnInterrupt() {
  const { child, output, ended } = start([...FIT, 'run']);
  child.stderr.on('data', () => !child.killed && output.stderr.includes('train/loss') && child.kill('SIGINT'));
  const { code, stdout, stderr } = await ended;
  expect(stderr).toMatch(/Ignored data.pin_memory.*(running in software|Running on).*Add --resume/s);
  expect({ code, stdout }).toEqual({ code: 130, stdout: '' });
  expect(existsSync(at('run/last.safetensors'))).toBe(true);
  expect(readdirSync(at('cache/devices-v1'))).not.toEqual([]);
}

async function resumes() {
  const { stderr } = await tabtrain(['fit', '--out', 'run', '--resume']);
  expect(stderr).not.toContain('Epoch 1/5');
  expect(summary().best['val/accuracy']).toBeGreaterThan(0.9);
  expect(read('run/metrics.csv').match(/^\w+,\w+/gm)).toEqual(['epoch,step', '0,6', '1,12', '2,18', '3,24', '4,30']);
  const log = read('run/logs/metrics.jsonl').trim().split('\n');
  expect(log.map((line) => JSON.parse(line).step)).toEqual([1, 6, 12, 18, 24, 30]);
  expect(readdirSync(at('configs/events'))).toEqual([expect.stringContaining('tfevents')]);
  expect(read('run/best.safetensors').includes(at(''))).toBe(false);
}

async function predicts() {
  const { stdout, stderr } = await tabtrain(['predict', ...MODEL, 'new', '--json']);
  const scores = { blue: expect.any(Number), green: expect.any(Number), red: expect.any(Number) };
  expect(JSON.parse(stdout)).toEqual([
    { file: 'b.bmp', label: 'red', score: expect.any(Number), scores },
    { file: 'deep/é #1.bmp', label: 'green', score: expect.any(Number), scores },
  ]);
  expect(stderr).toContain('c.png');
}

async function validatesOnItsOwnData() {
  const { stdout } = await tabtrain(['validate', ...MODEL, '--json']);
  expect(JSON.parse(stdout)['val/loss']).toBeCloseTo(summary().best['val/loss'], 4);
}

async function testsOnDataWithoutSplits() {
  const { stdout, stderr } = await tabtrain(['test', ...MODEL, '--data', 'colours/val', '--json']);
  expect(stderr).toContain('all its 24 images');
  expect(JSON.parse(stdout)['test/loss']).toBeCloseTo(summary().best['val/loss'], 4);
}

async function evaluatesOtherData() {
  writeClassFolders({ name: 'other', perClass: { '': 5 } });
  writeImage('red', 'other/blue/mislabelled.bmp');
  cpSync(at('colours/train/red/0.bmp'), at('other/red/seen.bmp'));
  const { stdout, stderr } = await tabtrain(['evaluate', '--model', 'run', '--data', 'other']);
  expect(stderr).toMatch(/trained on \d+ of these 17 images.*red\/seen.bmp/);
  expect(stdout).toMatch(/^New images: 16 images.*\nThe model got 15 of 16 images right.*by chance would score 33.3%/s);
  expect(stdout).toMatch(/^blue +6 +1.000 +0.833 +0.909$/m);
  expect(stdout).toMatch(/^blue +red +1$/m);
}

async function trainsFurther() {
  const { red, green } = COLOURS;
  writeClassFolders({ name: 'more', perClass: { train: 4, val: 4 }, classes: { red, green } });
  const further = 'fit --model run/best.safetensors --data more --out further --trainer.max_epochs 1';
  expect((await tabtrain(further.split(' '))).stderr).toMatch(
    /3 classes, batch size 8.*Before training.*val\/accuracy 1/s,
  );
  const { stderr } = await tabtrain('fit --out further --resume --trainer.max_epochs 2'.split(' '));
  expect(stderr.match(/^Epoch \d\/\d  /gm)).toEqual(['Epoch 2/2  ']);
}

async function predictsWithItsTimmExport() {
  cpSync(at('hub/me/net/resolve/main'), at('timm'), { recursive: true });
  const { stdout } = await tabtrain(['predict', '--model', 'timm', 'new', '--csv']);
  expect(stdout.match(/^[^,]*,\w*/gm)).toEqual(['file,label', 'b.bmp,red', 'c.png,', 'deep/é #1.bmp,green']);
}

async function exportsProject() {
  await tabtrain(['export', ...MODEL, '--format', 'pytorch', '--out', 'project']);
  expect(existsSync(at('project/train.py'))).toBe(true);
}

async function exportsForTensorFlowJs() {
  const { stderr } = await tabtrain(['export', ...MODEL, '--format', 'tfjs', '--out', 'web']);
  expect(stderr.trim().split('\n').at(-1)).toMatch(
    /^In .* on 3 validation images, the outputs differ .* of the largest\.$/,
  );
  const [{ paths }] = JSON.parse(read('web/model.json')).weightsManifest;
  expect(readdirSync(at('web'))).toEqual(expect.arrayContaining(paths));
}

async function startsFromItsTimmExport() {
  await tabtrain(['export', ...MODEL, '--format', 'timm', '--out', 'hub/me/net/resolve/main']);
  const hub = await serveFolder(at('hub'));
  await tabtrain(PROBE, { HF_ENDPOINT: hub.url }).finally(hub.close);
  expect(readdirSync(at('cache/hub-v1'))).toHaveLength(2);
}

async function namesAnUnreachableHub() {
  const hub = await serveFolder(at('configs'));
  await hub.close();
  const { code, stderr } = await start(PROBE, { HF_ENDPOINT: hub.url }).ended;
  expect(code).toBe(1);
  expect(stderr.trim().split('\n').at(-1)).toContain(hub.url);
}

async function inTurn(...steps: (() => Promise<void>)[]) {
  for (const step of steps) await test.step(step.name, step);
}

test('goes from a dataset through an interrupted run to predictions and exports @long', async () => {
  test.slow();
  writeClassFolders();
  writeFile('colours/train/red/broken.jpg', 'not an image');
  writeFile('configs/run.yaml', CONFIG);
  writeImage('green', 'new/deep/é #1.bmp');
  writeImage('red', 'new/b.bmp');
  writeFile('new/c.png', 'not an image');
  // A command spends most of its time starting and compiling on one core, so two run side by side.
  await Promise.all([inTurn(inspects, namesAnUnreachableHub), inTurn(savesOnInterrupt, resumes)]);
  await Promise.all([
    inTurn(predicts, validatesOnItsOwnData, testsOnDataWithoutSplits, evaluatesOtherData, exportsProject),
    inTurn(exportsForTensorFlowJs, startsFromItsTimmExport, predictsWithItsTimmExport, trainsFurther),
  ]);
});

test('trains a detector from a Detectron2 config @long', async () => {
  const { annotations } = writeCocoDataset({ count: 10 });
  writeFile('patches/labels.json', readFileSync(annotations));
  writeFile(
    'base.yaml',
    'MODEL: { META_ARCHITECTURE: GeneralizedRCNN, RESNETS: { DEPTH: 18 } }\nINPUT: { MIN_SIZE_TEST: 64 }',
  );
  writeFile('detectron.yaml', '_BASE_: base.yaml\nSOLVER: { IMS_PER_BATCH: 3, BASE_LR: 0.001, MAX_ITER: 3 }');
  const small =
    '--model.backbone test_resnet --model.backbone_args.channels [8,8,8,8] --model.backbone_args.stem_width 8 --model.pretrained false --model.fpn_channels 8 --model.head_num_convs 1 --model.score_thresh 0 --data.image_size 64';
  const { stderr } = await tabtrain([
    'fit',
    '--config',
    'detectron.yaml',
    '--data',
    'patches',
    '--out',
    'run',
    ...small.split(' '),
  ]);
  expect(stderr).toContain('FCOS');
  expect(Object.keys(JSON.parse(read('run/summary.json')).last)).toEqual(
    expect.arrayContaining(['val/map', 'val/map_50']),
  );
  const [{ file, boxes }] = JSON.parse(
    (await tabtrain(['predict', '--model', 'run/last.safetensors', 'patches/0.bmp', '--json'])).stdout,
  );
  expect(file).toBe('0.bmp');
  expect(boxes[0]).toEqual({
    label: expect.any(String),
    score: expect.any(Number),
    bbox: Array(4).fill(expect.any(Number)),
  });
});

test('serves the studio, with HF_ENDPOINT as its hub', async ({ page }) => {
  const { output } = start(['--port', '0']);
  await expect.poll(() => output.stdout).toMatch(/http:\/\/127\.0\.0\.1:\d+/);
  await page.goto(/http\S+/.exec(output.stdout)![0]);
  await expect(page.getByRole('navigation', { name: 'Steps' })).toBeVisible();
  await expect(page.locator('meta[name=tabtrain-hub]')).toHaveAttribute('content', /no-hub$/);
});

test('lists backbones, one name a line', async () => {
  const names = (await tabtrain(['backbones', 'resnet1*'])).stdout.trim().split('\n');
  expect(names).toContain('resnet18');
  expect(names.filter((name) => !/^resnet1\w+$/.test(name))).toEqual([]);
});

test('a failure is one line that names the cause', async () => {
  writeFile('typo.yaml', 'trainer: { max_epoch: 3 }');
  const failures: [string, string, Record<string, string>?][] = [
    ['fit --config typo.yaml --out run', 'typo.yaml: Unknown option trainer.max_epoch: the nearest is "max_epochs"'],
    ['predict --model absent.safetensors .', 'absent.safetensors does not exist'],
    ['export --model typo.yaml --format coreml --out x', 'onnx, tfjs, timm, pytorch'],
    ['fit --config a.yaml --config b.yaml --out run', 'Files are not merged'],
    ['fit --data . --out run --backbone resnet18', '--model.backbone'],
    ['validate --model typo.yaml --data . --data.val_split 0.5', 'only fit takes it'],
    ['predcit', 'Did you mean predict?'],
    ['inspect .', 'CHROME_PATH', { CHROME_PATH: at('no-chrome') }],
  ];
  for (const [command, cause, env] of failures) {
    const { code, stdout, stderr } = await start(command.split(' '), env).ended;
    expect({ code, stdout, lines: stderr.trim().split('\n') }).toEqual({
      code: 1,
      stdout: '',
      lines: [expect.stringContaining(cause)],
    });
  }
});
