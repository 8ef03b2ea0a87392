// Compiles WGSL for real AMD GPUs with none present: Chromium gives its SPIR-V, and Mesa's RADV compiles that.
// On Debian this needs gcc, libvulkan-dev, mesa-vulkan-drivers and spirv-tools.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** Makes Chromium print each shader's SPIR-V to the console. */
export const DUMP_FLAG = '--enable-dawn-features=dump_shaders';
const DRIVERS = '/usr/share/vulkan/icd.d';
const FAMILIES = { integrated: 'renoir', discrete: 'navi21' };

function findDriver() {
  const file = existsSync(DRIVERS) && readdirSync(DRIVERS).find((name) => name.startsWith('radeon_icd'));
  if (!file) throw new Error("Counting spills needs Mesa's RADV driver (on Debian: mesa-vulkan-drivers).");
  return path.join(DRIVERS, file);
}

async function writeSpirv(page, shaders, folder) {
  const device = await page.evaluateHandle(async () =>
    (await navigator.gpu.requestAdapter()).requestDevice({ requiredFeatures: ['subgroups'] }),
  );
  const files = [];
  for (const { code } of shaders) {
    const predicate = (message) => message.text().includes('OpCapability');
    const [dumped] = await Promise.all([
      page.waitForEvent('console', { predicate, timeout: 300_000 }),
      device.evaluate(async (gpu, source) => {
        await gpu.createComputePipelineAsync({
          layout: 'auto',
          compute: { module: gpu.createShaderModule({ code: source }) },
        });
        await gpu.queue.onSubmittedWorkDone();
      }, code),
    ]);
    const text = dumped.text();
    const input = text.slice(text.search(/^(; SPIR-V|\s*OpCapability)/m)).replace(/\*\/\s*$/, '');
    files.push(path.join(folder, `${files.length}.spv`));
    execFileSync('spirv-as', ['--target-env', 'spv1.4', '-', '-o', files.at(-1)], { input });
  }
  return files;
}

/** A row for each shader and GPU. `page` is of a browser started with `DUMP_FLAG`. */
export async function registerUse(page, shaders) {
  const driver = findDriver();
  const folder = mkdtempSync(path.join(tmpdir(), 'tabtrain-spills-'));
  try {
    const program = path.join(folder, 'statistics');
    execFileSync('gcc', [
      fileURLToPath(new URL('gpu-shader-statistics.c', import.meta.url)),
      '-o',
      program,
      '-lvulkan',
    ]);
    const files = await writeSpirv(page, shaders, folder);
    return Object.entries(FAMILIES).flatMap(([gpu, family]) => {
      const env = { ...process.env, RADV_FORCE_FAMILY: family, VK_ICD_FILENAMES: driver };
      const lines = execFileSync(program, files, { env, encoding: 'utf8', maxBuffer: 2 ** 26 })
        .trim()
        .split('\n');
      return lines.map((line, index) => {
        const row = JSON.parse(line);
        return {
          kernel: shaders[index].label.slice(0, 70),
          gpu,
          registers: row.VGPRs,
          spills: row['Spilled VGPRs'] > 0 || row['Scratch size'] > 0,
          workgroupBytes: row['LDS size'],
          wavesPerSimd: row['Subgroups per SIMD'],
        };
      });
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
