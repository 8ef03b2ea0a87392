// Plain JavaScript, because the project's scripts run it without a build.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';

const COMMANDS = ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser', 'chrome', 'microsoft-edge'];
const MAC_APPS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_APPS = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];

function* candidates(env) {
  const folders = (env.PATH ?? '').split(path.delimiter).filter(Boolean);
  const suffix = process.platform === 'win32' ? '.exe' : '';
  for (const command of COMMANDS) for (const folder of folders) yield path.join(folder, command + suffix);
  for (const app of MAC_APPS) yield `/Applications/${app}.app/Contents/MacOS/${app}`;
  const programFolders = [env.ProgramFiles, env['ProgramFiles(x86)'], env.LOCALAPPDATA].filter(Boolean);
  for (const app of WINDOWS_APPS) for (const folder of programFolders) yield path.join(folder, app);
}

export function findChrome() {
  return (
    process.env.CHROME_PATH || [...candidates(process.env)].find((file) => existsSync(file) && statSync(file).isFile())
  );
}

export const CHROME_FLAGS = [
  '--enable-unsafe-webgpu',
  // Chromium then zeroes workgroup memory by a loop of its own. SwiftShader takes seconds a shader to compile its way.
  '--disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension',
  // Only loopback resolves, so the browser has no traffic of its own and a page cannot reach the network.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
  '--no-proxy-server',
  '--disable-quic',
];
