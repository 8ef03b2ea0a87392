// Fine-tunes on EuroSAT through the command line with the software kernels, and with the hardware kernels in float32 and
// 16-mixed. Fails if a hardware run's test accuracy is more than 0.02 from the software run's.
// Further arguments go to `tabtrain fit`, such as `--trainer.max_epochs 3`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { program } from 'commander';
import { serveFolder, testDataRoot } from './test-data.mjs';

const TOLERANCE = 0.02;
const RUNS = [
  { kernels: 'software', precision: '32' },
  { kernels: 'hardware', precision: '32' },
  { kernels: 'hardware', precision: '16-mixed' },
];

const { data } = program
  .option('--data <folder>', 'with train/ and test/', path.join(testDataRoot, 'datasets/eurosat'))
  .argument('[fit options...]')
  .allowUnknownOption()
  .parse()
  .opts();

// The runs have a build of their own, so that work on the sources can go on meanwhile.
mkdirSync('node_modules/.cache', { recursive: true });
const folder = mkdtempSync(path.resolve('node_modules/.cache/gpu-accuracy-'));
const hub = await serveFolder(path.join(testDataRoot, 'hub'));

async function tabtrain(...parameters) {
  const child = spawn(process.execPath, [path.join(folder, 'dist/cli/main.js'), ...parameters], {
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, HF_ENDPOINT: hub.url },
  });
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  if (status !== 0) throw new Error(`tabtrain ${parameters[0]} exited with ${status}.`);
  return output;
}

/** The last epoch's model, so that no validation image has a say. All are scored on the adapter's own kernels. */
async function testAccuracy({ kernels, precision }) {
  const [config, out] = ['yaml', 'run'].map((suffix) => path.join(folder, `${kernels}-${precision}.${suffix}`));
  const settings = {
    model: { backbone: 'hf-hub:local/mobilenetv2_035.tm', recipe: 'probe_then_finetune' },
    data: { data_dir: path.resolve(data), image_size: 64 },
    trainer: { seed: 1, precision: precision === '32' ? 32 : precision },
  };
  writeFileSync(config, JSON.stringify(settings));
  await tabtrain('fit', '--config', config, '--out', out, '--kernels', kernels, ...program.args);
  const scores = JSON.parse(await tabtrain('test', '--model', path.join(out, 'last.safetensors'), '--json'));
  return { accuracy: scores['test/accuracy'], loss: scores['test/loss'] };
}

try {
  execFileSync(process.execPath, ['scripts/build.mjs', 'lib', 'cli', '--out', path.join(folder, 'dist')], {
    stdio: 'inherit',
  });
  let baseline;
  for (const run of RUNS) {
    const start = Date.now();
    const { accuracy, loss } = await testAccuracy(run);
    baseline ??= accuracy;
    const isClose = Math.abs(accuracy - baseline) <= TOLERANCE;
    const figures = `test accuracy ${accuracy.toFixed(3)}, loss ${loss.toFixed(4)}, ${Math.round((Date.now() - start) / 1000)} s`;
    console.log(
      `${run.kernels} kernels, precision ${run.precision}: ${figures}${isClose ? '' : '. TOO FAR from the software kernels'}`,
    );
    if (!isClose) process.exitCode = 1;
  }
} finally {
  hub.close();
  rmSync(folder, { recursive: true });
}
