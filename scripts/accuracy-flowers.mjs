// npm run accuracy:flowers -- [--seeds 1,2,3] [--precision 32|16-mixed]
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const { values } = parseArgs({
  options: { seeds: { type: 'string', default: '1,2,3' }, precision: { type: 'string', default: '32' } },
});
const options = { seeds: values.seeds.split(',').map(Number), precision: values.precision };
if (!options.seeds.every(Number.isInteger) || !['32', '16-mixed'].includes(options.precision)) {
  console.error('Expected --seeds such as 1,2,3, and --precision 32 or 16-mixed.');
  process.exit(2);
}
const playwright = fileURLToPath(import.meta.resolve('@playwright/test/cli'));
const { status } = spawnSync(process.execPath, [playwright, 'test', '--config', 'scripts/accuracy.config.ts'], {
  stdio: 'inherit',
  env: { ...process.env, ACCURACY_OPTIONS: JSON.stringify(options) },
});
process.exit(status ?? 1);
