// Installs what a fresh checkout lacks: the packages, and with --browser a Chromium for the tests.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { findChrome } from '../src/cli/browser/find-chrome.mjs';

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status === 0) return;
  console.error(`Setting up failed at: ${command}`);
  process.exit(status ?? 1);
}

const installed = statSync('node_modules/.package-lock.json', { throwIfNoEntry: false });
// No dependency needs its install script, and the package's own would build everything.
if (!installed || installed.mtimeMs < statSync('package-lock.json').mtimeMs)
  run('npm ci --include=dev --ignore-scripts');

if (process.argv.includes('--browser') && !findChrome()) {
  if (process.getuid?.() === 0 && existsSync('/etc/debian_version') && !existsSync('/etc/lsb-release')) {
    run('apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y chromium');
  } else {
    run('npx playwright install chromium');
  }
}
