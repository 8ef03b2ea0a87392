// Real photos through the built command line, which runs the same bundle as the studio in Chromium.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { serveFolder } from '../../../scripts/test-data.mjs';
import { hasTestData, testDataPath } from '../../testing/test-data';
import { runProgram, unpack } from './folders';
import { trainOnTwoRanks } from './python';

const FLOWERS = testDataPath('datasets/flowers');
const MAIN = path.resolve(process.env.TABTRAIN_DIST ?? 'dist', 'cli/main.js');

async function fit(model, data, trainer) {
  const config = {
    model: { class_path: 'autotimm.ImageClassifier', init_args: model },
    data: { class_path: 'autotimm.ImageDataModule', init_args: { data_dir: FLOWERS, ...data } },
    trainer,
  };
  const folder = await unpack({ files: [{ path: 'run.yaml', data: new Blob([JSON.stringify(config)]) }] });
  const hub = await serveFolder(testDataPath('hub'));
  onTestFinished(hub.close);
  const options = { cwd: folder, env: { ...process.env, HF_ENDPOINT: hub.url } };
  const tabtrain = async (line, ...rest) =>
    (await promisify(execFile)(process.execPath, [MAIN, ...line.split(' '), ...rest], options)).stdout;
  await tabtrain('fit --config run.yaml --out run');
  const predict = async (checkpoint) =>
    JSON.parse(await tabtrain(`predict --json --model ${checkpoint}`, `${FLOWERS}/val`));
  return { folder, tabtrain, predict };
}

describe.skipIf(!hasTestData)('flowers', () => {
  it("predict.mjs gives Tabtrain's label for 99% or more of the validation photos", async () => {
    const model = { backbone: 'hf-hub:local/mobilenetv2_035.tm', recipe: 'probe' };
    const { folder, tabtrain, predict } = await fit(model, { image_size: 96 }, { max_epochs: 1 });
    const expected = await predict('run/best.safetensors');
    expect(new Set(expected.map(({ label }) => label)).size).toBe(5);
    for (const format of ['onnx', 'tfjs']) {
      await tabtrain(`export --model run/best.safetensors --format ${format} --out ${format}`);
      const photos = expected.map(({ file }) => `${FLOWERS}/val/${file}`);
      const printed = await runProgram(path.join(folder, format), process.execPath, 'predict.mjs', ...photos);
      const same = expected.filter(({ label }, index) => printed[index].label === label).length;
      const gap = Math.max(
        ...expected.map(({ label, score }, index) => Math.abs(printed[index].scores[label] - score)),
      );
      console.log(
        `${format}: ${same} of ${expected.length} labels agree; scores differ by up to ${gap.toExponential(1)}`,
      );
      expect(same / expected.length).toBeGreaterThanOrEqual(0.99);
    }
  });

  it('a resnet18 run goes on under two gloo ranks, and comes back', async () => {
    const model = { backbone: 'resnet18', pretrained: false, lr: 1e-3 };
    const { folder, tabtrain, predict } = await fit(model, { image_size: 32 }, { max_epochs: 1 });
    const { best } = JSON.parse(readFileSync(path.join(folder, 'run/summary.json')));
    await tabtrain('export --model run/best.safetensors --format pytorch --out project');
    const [start, end] = await trainOnTwoRanks(path.join(folder, 'project'), '--epochs=1');
    const predictions = await predict('project/output/last.safetensors');
    const correct = predictions.filter(({ file, label }) => file.startsWith(`${label}/`)).length;
    console.log({ tabtrain: best, start, end, loadedBack: correct / predictions.length });
    const imagesApart = (a, b) => Math.round(Math.abs(a - b) * predictions.length);
    expect(imagesApart(start['val/accuracy'], best['val/accuracy'])).toBeLessThanOrEqual(1);
    expect(imagesApart(end['val/accuracy'], correct / predictions.length)).toBeLessThanOrEqual(1);
    expect(end['val/loss']).not.toBe(start['val/loss']);
  });
});
