// node scripts/accuracy-classification.mjs [--sets eurosat,solar-cells,arrows] [--seeds 1,2] [--build DIR] [-- FIT OPTIONS]
// Trains a small pretrained classifier through the command line, with default options for 10 epochs, and scores the kept
// model on a test split that chose nothing. Fails if a set's mean over the seeds is below its target.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { parseArgs } from 'node:util';
import { writeArrows } from './accuracy-classification-arrows.mjs';
import { serveFolder, testDataRoot } from './test-data.mjs';

const SETS = {
  eurosat: { imageSize: 64, target: 0.86 },
  'solar-cells': { imageSize: 128, target: 0.79 },
  arrows: { imageSize: 64, target: 0.95, generate: writeArrows },
};

const { values, positionals: fitOptions } = parseArgs({
  allowPositionals: true,
  options: {
    sets: { type: 'string', default: Object.keys(SETS).join() },
    seeds: { type: 'string', default: '1,2' },
    build: { type: 'string' },
  },
});
const [names, seeds] = [values.sets.split(','), values.seeds.split(',').map(Number)];
if (!names.every((name) => Object.hasOwn(SETS, name)) || !seeds.every(Number.isInteger)) {
  console.error(`Expected --sets from ${Object.keys(SETS).join()}, and --seeds such as 1,2.`);
  process.exit(2);
}

mkdirSync('node_modules/.cache', { recursive: true });
const folder = mkdtempSync(path.resolve('node_modules/.cache/accuracy-'));
// Unless given one, the runs have a build of their own, so that work on the sources can go on meanwhile.
const build = path.resolve(values.build ?? path.join(folder, 'dist'));
if (!values.build)
  execFileSync(process.execPath, ['scripts/build.mjs', 'lib', 'cli', '--out', build], { stdio: 'inherit' });
const hub = await serveFolder(path.join(testDataRoot, 'hub'));

async function tabtrain(...args) {
  const child = spawn(process.execPath, [path.join(build, 'cli/main.js'), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
    env: { ...process.env, HF_ENDPOINT: hub.url },
  });
  const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  if (status !== 0) throw new Error(`tabtrain ${args[0]} failed.`);
  return output;
}

async function run(name, seed, dataDir) {
  const out = path.join(folder, `${name}-${seed}`);
  const config = {
    model: { backbone: 'hf-hub:local/mobilenetv2_035.tm' },
    data: { data_dir: dataDir, image_size: SETS[name].imageSize },
    trainer: { max_epochs: 10, seed },
  };
  writeFileSync(`${out}.yaml`, JSON.stringify(config));
  await tabtrain('fit', '--config', `${out}.yaml`, '--out', out, ...fitOptions);
  const scores = JSON.parse(await tabtrain('test', '--model', path.join(out, 'best.safetensors'), '--json'));
  const [header, ...rows] = readFileSync(path.join(out, 'metrics.csv'), 'utf8').trim().split(/\r?\n/);
  const validation = rows.map((row) => Number(row.split(',')[header.split(',').indexOf('val/accuracy')]).toFixed(2));
  console.log(`${name}, seed ${seed}: test ${scores['test/accuracy'].toFixed(3)}; validation ${validation.join(' ')}`);
  return scores['test/accuracy'];
}

try {
  for (const name of names) {
    const { generate, target } = SETS[name];
    const dataDir = generate ? path.join(folder, name) : path.join(testDataRoot, 'datasets', name);
    generate?.(dataDir);
    let mean = 0;
    for (const seed of seeds) mean += (await run(name, seed, dataDir)) / seeds.length;
    console.log(`${name}: mean ${mean.toFixed(3)}, ${mean >= target ? 'at or above' : 'BELOW'} ${target}`);
    if (mean < target) process.exitCode = 1;
  }
} finally {
  hub.close();
  rmSync(folder, { recursive: true, force: true });
}
