import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createLogger } from '.';

const RECORDS = [
  { step: 10, epoch: 0, time: 1_700_000_000_500, metrics: { 'train/loss': 0.75 } },
  { step: 300, epoch: 1, time: 1_700_000_060_000, metrics: { 'train/loss': 0.5, 'val/précision, top-1': 0.9 } },
];

function fileOf(backend) {
  const logger = createLogger({ backend });
  for (const record of RECORDS) logger.logMetrics(record);
  return logger.file();
}

test('CSV has a column for a metric that appears late', async () => {
  expect(await fileOf('csv').text()).toBe('epoch,step,train/loss,"val/précision, top-1"\n0,10,0.75,\n1,300,0.5,0.9\n');
});

test('JSON Lines has an object a record', async () => {
  const lines = (await fileOf('jsonl').text()).trimEnd().split('\n');
  expect(lines).toHaveLength(2);
  expect(JSON.parse(lines[0])).toEqual({ epoch: 0, step: 10, time: '2023-11-14T22:13:20.500Z', 'train/loss': 0.75 });
});

test("an event file has the bytes that TensorBoard's writer gives", async () => {
  const file = fileOf('tensorboard');
  expect(file.name).toBe('events.out.tfevents.1700000000.tabtrain');
  expect(Buffer.from(await file.arrayBuffer())).toEqual(
    readFileSync(`${import.meta.dirname}/fixtures/events.tfevents`),
  );
});

test('a flush writes to the configured path, and only when there is news', async () => {
  const paths = [];
  const params = { saveDir: 'logs', name: 'run', version: 2 };
  const logger = createLogger({ backend: 'csv', params }, (path) => void paths.push(path));
  await logger.flush();
  logger.logMetrics(RECORDS[0]);
  await logger.flush();
  await logger.flush();
  expect(paths).toEqual(['logs/run/version_2/metrics.csv']);
});

test.each(['tensorboard', 'jsonl', 'csv'])(
  'a writer that appends to a %s log ends with the whole file',
  async (backend) => {
    let [stored, fails] = [new Blob(), false];
    const appended = [];
    const logger = createLogger({ backend }, (_, content, { kept }) => {
      if (fails) throw new Error('The disk is full');
      appended.push(kept > 0);
      stored = new Blob([stored.slice(0, kept), content.slice(kept)]);
    });
    for (const [index, record] of [...RECORDS, ...RECORDS].entries()) {
      fails = index === 2;
      logger.logMetrics(record);
      await logger.flush().catch(() => {});
      if (!fails) expect(await stored.bytes()).toEqual(await logger.file().bytes());
    }
    expect(appended).toEqual([false, backend !== 'csv', false]);
  },
);
