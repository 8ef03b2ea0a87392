// Compares resnet18's training step with and without Winograd: `node scripts/winograd/run.mjs [ROUNDS]`.
// The two take turns, and the CPU time of Chromium's GPU process, unlike the wall time, holds on a busy machine too.
import { fileURLToPath } from 'node:url';
import { withModule } from '../gpu-page.mjs';
import { estimates } from '../gpu-roofline.mjs';

const ALGORITHMS = ['direct', 'winograd'];
const rounds = Number(process.argv[2] ?? 7);
const median = (values) => Math.round(values.toSorted((a, b) => a - b)[values.length >> 1]);

async function timeSteps(page) {
  const session = await page.context().browser().newBrowserCDPSession();
  const cpuMs = async () =>
    1000 * (await session.send('SystemInfo.getProcessInfo')).processInfo.find(({ type }) => type === 'GPU').cpuTime;
  const step = (algorithm) => page.evaluate((name) => globalThis.tools.step(name), algorithm);
  const rows = [];
  for (const algorithm of ALGORITHMS) {
    await page.evaluate((name) => globalThis.tools.prepare(name, {}), algorithm);
    rows.push({ algorithm, loss: await step(algorithm), wall: [], cpu: [] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { algorithm, wall, cpu } of rows) {
      const start = [await cpuMs(), performance.now()];
      await step(algorithm);
      wall.push(performance.now() - start[1]);
      cpu.push((await cpuMs()) - start[0]);
    }
  }
  return rows.map(({ wall, cpu, ...row }) => ({ ...row, 'wall ms': median(wall), 'CPU ms': median(cpu) }));
}

await withModule(fileURLToPath(new URL('steps.ts', import.meta.url)), async (open) => {
  const rows = [];
  for (const algorithm of ALGORITHMS) {
    const page = await open();
    const launches = await page.evaluate((name) => globalThis.tools.recordLaunches(name), algorithm);
    rows.push({ algorithm, launches: launches.length, ...estimates(launches) });
    await page.close();
  }
  console.log('Batch 32, 224 px, hardware kernels. The times are roofline estimates, not measurements.');
  console.table(rows);
  console.log(`Batch 8, 64 px, on this machine's adapter: the first step's loss, and medians of ${rounds} steps.`);
  console.table(await timeSteps(await open()));
});
