// Runs the built command line, as a user does. TABTRAIN_DIST names a build to use instead of a fresh one.
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import path from 'node:path';
import { test } from '@playwright/test';

const dist = path.resolve(process.env.TABTRAIN_DIST ?? 'dist');
const children: ChildProcess[] = [];

export function killCommands() {
  for (const child of children.splice(0)) child.kill('SIGKILL');
}

export function buildCommandLine() {
  if (!process.env.TABTRAIN_DIST) execFileSync(process.execPath, ['scripts/build.mjs', 'lib', 'cli']);
}

/** Starts `tabtrain` in the test's own folder. Unless `env` says otherwise, no hub can be reached. */
export function start(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [path.join(dist, 'cli/main.js'), ...args], {
    cwd: test.info().outputPath(),
    env: {
      ...process.env,
      HF_ENDPOINT: new URL('/no-hub', test.info().project.use.baseURL).href,
      HF_TOKEN: '',
      TABTRAIN_CACHE: test.info().outputPath('cache'),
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
