// Runs e2e/large-saves.measure.ts on a build of its own, whose command line gets the recording adapter.
// Arguments go to Playwright: `npm run test:saves -- -g library`. EPOCHS shortens the runs.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { installRecordingGpu } from '../src/testing/recording-gpu.mjs';
import { readBackNoise } from '../src/training/runs/testing/read-back-noise.mjs';

const dist = 'test-results/large-saves-build';
const run = (args, env) => execFileSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, ...env } });

run(['scripts/build.mjs', 'cli', '--out', dist]);
const page = `${dist}/lib/cli-page.js`;
writeFileSync(page, `(${installRecordingGpu})(); (${readBackNoise})();\n${readFileSync(page, 'utf8')}`);
const playwright = ['node_modules/@playwright/test/cli.js', 'test', '--config', 'e2e/measure.config.ts', 'large-saves'];
run([...playwright, ...process.argv.slice(2)], { TABTRAIN_DIST: dist });
