import { expect, test } from 'vitest';
import { CSVLogger } from '.';

test('a logger keeps its file up to date in a directory handle', async () => {
  const output = await navigator.storage.getDirectory();
  const logger = new CSVLogger({ saveDir: './logs', output });
  for (const step of [1, 2]) {
    logger.logMetrics({ step, epoch: 0, time: 0, metrics: { loss: 1 / step } });
    await logger.flush();
  }
  const handle = await (await output.getDirectoryHandle('logs')).getFileHandle('metrics.csv');
  expect(await (await handle.getFile()).text()).toBe('epoch,step,loss\n0,1,1\n0,2,0.5\n');
  await output.removeEntry('logs', { recursive: true });
});
