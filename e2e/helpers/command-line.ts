// Runs the built command line, as a user does. TABTRAIN_DIST names a build to use instead of a fresh one.
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { test } from '@playwright/test';

const dist = path.resolve(process.env.TABTRAIN_DIST ?? 'dist');
const children: ChildProcess[] = [];

export function killCommands() {
  for (const child of children.splice(0)) child.kill('SIGKILL');
}

let isBuilt = process.env.TABTRAIN_DIST !== undefined;

export function buildCommandLine() {
  if (!isBuilt) execFileSync(process.execPath, ['scripts/build.mjs', 'cli']);
  isBuilt = true;
}

/** Each test has its own downloads, but all share the device's results, so that its self-check runs once. */
function cacheFolder() {
  const [own, shared] = [test.info().outputPath('cache'), path.join(test.info().project.outputDir, 'devices')];
  if (existsSync(own)) return own;
  for (const folder of [own, shared]) mkdirSync(folder, { recursive: true });
  symlinkSync(shared, path.join(own, 'devices-v1'), 'junction');
  return own;
}

/** Starts `tabtrain` in the test's own folder. Unless `env` says otherwise, no hub can be reached. */
export function start(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [path.join(dist, 'cli/main.js'), ...args], {
    cwd: test.info().outputPath(),
    env: {
      ...process.env,
      HF_ENDPOINT: new URL('/no-hub', test.info().project.use.baseURL).href,
      HF_TOKEN: '',
      TABTRAIN_CACHE: cacheFolder(),
      ...env,
    },
  });
  children.push(child);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = new Promise<typeof output & { code: number | null }>((resolve) =>
    child.on('close', (code) => resolve({ ...output, code })),
  );
  return { child, output, ended };
}

/** Runs a command that must succeed. */
export async function tabtrain(args: string[], env?: Record<string, string>) {
  const result = await start(args, env).ended;
  if (result.code !== 0) throw new Error(`tabtrain ${args.join(' ')} failed:\n${result.stderr}`);
  return result;
}
