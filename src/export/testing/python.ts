import { spawnSync } from 'node:child_process';
import { createServer } from 'node:net';
import { runProgram } from './folders';

/** It needs torch, torchvision, onnx and Pillow. The tests of timm and onnxruntime skip where those are absent. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

export const hasModule = (name) => spawnSync(PYTHON, ['-c', `import ${name}`]).status === 0;

export const runPython = (folder, ...lines) => runProgram(folder, PYTHON, '-c', lines.join('\n'));

async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Runs an exported train.py under torchrun as two ranks on loopback, and gives its line for each epoch. */
export async function trainOnTwoRanks(folder, ...flags) {
  process.env.GLOO_SOCKET_IFNAME ??= process.platform === 'darwin' ? 'lo0' : 'lo';
  const launcher = [
    '-m',
    'torch.distributed.run',
    '--nproc_per_node=2',
    '--master_addr=127.0.0.1',
    `--master_port=${await freePort()}`,
  ];
  // PyTorch 1.13's launcher fails on Python 3.11 with these two at their defaults.
  launcher.push('--redirects=2', '--tee=2');
  return runProgram(folder, PYTHON, ...launcher, 'train.py', '--workers=0', ...flags);
}
