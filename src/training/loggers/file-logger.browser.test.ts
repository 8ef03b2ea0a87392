import { expect, test } from 'vitest';
import { CSVLogger, TensorBoardLogger } from '.';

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

test('an event file in a directory handle grows by each flush', async () => {
  const output = await navigator.storage.getDirectory();
  const logger = new TensorBoardLogger({ output });
  for (const step of [1, 2, 3]) {
    logger.logMetrics({ step, epoch: 0, time: 0, metrics: { loss: 1 / step } });
    await logger.flush();
  }
  const stored = await (await output.getFileHandle(logger.file().name)).getFile();
  expect(await stored.bytes()).toEqual(await logger.file().bytes());
  await output.removeEntry(stored.name);
});
