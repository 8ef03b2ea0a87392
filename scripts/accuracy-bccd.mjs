// Trains the light detector on BCCD through the command line, and fails if its last epoch is worse than torchvision's FCOS.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { serveFolder, testDataRoot } from './test-data.mjs';

/** What torchvision 0.14's FCOS reaches with the same backbone and settings. */
const TARGETS = { 'val/map': 0.45, 'val/map_50': 0.79 };

const config = {
  task: 'detection',
  model: { backbone: 'hf-hub:local/mobilenetv2_035.tm', fpn_channels: 64, head_num_convs: 2, lr: 1e-3 },
  data: { data_dir: path.join(testDataRoot, 'datasets/bccd'), image_size: 256, batch_size: 8 },
  trainer: { max_epochs: 10 },
};

// The run has a build of its own, so that work on the sources can go on meanwhile.
mkdirSync('node_modules/.cache', { recursive: true });
const folder = mkdtempSync(path.resolve('node_modules/.cache/bccd-'));
const [build, configFile, out] = ['dist', 'bccd.yaml', 'run'].map((name) => path.join(folder, name));
execFileSync(process.execPath, ['scripts/build.mjs', 'lib', 'cli', '--out', build], { stdio: 'inherit' });
writeFileSync(configFile, JSON.stringify(config));

const hub = await serveFolder(path.join(testDataRoot, 'hub'));
const fit = spawn(
  process.execPath,
  [path.join(build, 'cli/main.js'), 'fit', '--config', configFile, '--out', out, ...process.argv.slice(2)],
  {
    stdio: 'inherit',
    env: { ...process.env, HF_ENDPOINT: hub.url },
  },
);
const [status] = await once(fit, 'exit');
hub.close();
if (status !== 0) process.exit(status ?? 1);

const { last } = JSON.parse(readFileSync(path.join(out, 'summary.json'), 'utf8'));
for (const [metric, target] of Object.entries(TARGETS)) {
  const reached = last[metric] >= target;
  console.log(`${metric} ${last[metric].toFixed(3)}, ${reached ? 'at or above' : 'BELOW'} ${target}`);
  if (!reached) process.exitCode = 1;
}
