import { describe, expect, it } from 'vitest';
import { figuresOf, hookedClassifier, MemoryStore, tintedDataset, tinyRun } from '../testing/tiny-run';

const stoppingAt = (step, options) => {
  const run = tinyRun({ ...options, Model: hookedClassifier((count) => void (count === step && run.trainer.stop())) });
  return run;
};

async function expectSameAsUnbroken(options, interrupt) {
  const unbroken = tinyRun(options);
  const expected = await unbroken.fit();
  const stored = { ...options, trainer: { ...options.trainer, store: new MemoryStore() } };
  expect((await interrupt(stored).fit({ runId: 'run' })).status).toBe('stopped');
  const resumed = tinyRun(stored);
  const actual = await resumed.fit({ runId: 'run', resume: true });
  expect(figuresOf(actual.history)).toEqual(figuresOf(expected.history));
  expect(await resumed.weights('last')).toEqual(await unbroken.weights('last'));
  expect(await resumed.model.stateDict()).toEqual(await unbroken.model.stateDict());
}

describe('a resumed run ends as an unbroken one, bit for bit', () => {
  it('from the middle of an epoch, with everything that has state', () => {
    const model = {
      headDropout: 0.3,
      mixupAlpha: 0.4,
      scheduler: 'plateau',
      schedulerKwargs: { patience: 0, mode: 'max', monitor: 'train/loss' },
    };
    const trainer = { maxEpochs: 3, emaDecay: 0.8, accumulateGradBatches: 2, gradientClipVal: 0.5 };
    return expectSameAsUnbroken({ model, trainer }, (options) => stoppingAt(5, options));
  });

  it('from the last step of an epoch', () => expectSameAsUnbroken({}, (options) => stoppingAt(4, options)));

  it('from a validation inside an epoch', () =>
    expectSameAsUnbroken({ trainer: { maxEpochs: 1, valCheckInterval: 0.5 } }, (options) =>
      tinyRun({ ...options, onEvent: (event, run) => event.phase === 'validating' && run.trainer.stop() }),
    ));

  it.each(['probe', 'probe_then_finetune'])('from the first epoch of %s', (recipe) =>
    expectSameAsUnbroken({ model: { recipe } }, (options) =>
      tinyRun({ ...options, onEvent: (event, run) => event.type === 'epoch-end' && run.trainer.stop() }),
    ),
  );
});

it('gives each logger every record once, whether or not it followed the run before its stop', async () => {
  const [followed, fresh] = [[], []];
  const options = (records) => ({ store, logEveryNSteps: 4, logger: { logMetrics: (record) => records.push(record) } });
  const store = new MemoryStore();
  const run = stoppingAt(6, { trainer: options(followed) });
  await run.fit({ runId: 'run' });
  await run.fit({ runId: 'run', resume: true });
  await tinyRun({ trainer: options(fresh) }).fit({ runId: 'run', resume: true });
  expect(followed.map(({ step, metrics }) => [step, 'val/loss' in metrics, 'train/loss_step' in metrics])).toEqual([
    [1, false, true],
    [4, false, true],
    [4, true, false],
    [8, false, true],
    [8, true, false],
  ]);
  expect(fresh).toEqual(followed);
});

it('keeps the best epoch when the signal aborts', async () => {
  const controller = new AbortController();
  const run = tinyRun({
    Model: hookedClassifier((step) => void (step === 6 && controller.abort(new Error('Enough')))),
  });
  const { status, history } = await run.fit({ signal: controller.signal });
  expect([status, history.length]).toEqual(['stopped', 1]);
  expect(await run.model.stateDict()).toEqual(await run.weights('best'));
  await expect(tinyRun().fit({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
});

it('saves on a pause, and goes on as if there had been none', async () => {
  const store = new MemoryStore();
  let paused;
  const isPaused = new Promise((resolve) => (paused = resolve));
  const run = tinyRun({
    Model: hookedClassifier((step) => void (step === 2 && run.trainer.pause())),
    trainer: { store },
    onEvent: (event) => event.phase === 'paused' && paused(),
  });
  const fitting = run.fit({ runId: 'run' });
  await isPaused;
  const unpaused = tinyRun();
  await unpaused.fit();
  expect([run.model.steps, (await store.read('run')).state.step]).toEqual([2, 2]);
  await expect(run.fit()).rejects.toMatchObject({ code: 'trainer-busy' });
  run.trainer.resume();
  await fitting;
  expect(await run.weights()).toEqual(await unpaused.weights());
});

it('refuses other data or another config, but goes on for more epochs', async () => {
  const trainer = { store: new MemoryStore(), maxEpochs: 1 };
  await tinyRun({ trainer }).fit({ runId: 'run' });
  const resume = (options, runId = 'run') => tinyRun({ trainer, ...options }).fit({ runId, resume: true });
  const relabelled = tintedDataset();
  relabelled.splits.train[0].labels = [1];
  await expect(resume({ data: { source: relabelled } })).rejects.toThrow('images or labels have changed');
  await expect(resume({ data: { source: tintedDataset({ train: 17 }) } })).rejects.toThrow('it has 26 images, not 25');
  await expect(resume({ data: { source: tintedDataset({ classes: ['x', 'y', 'z'] }) } })).rejects.toMatchObject({
    code: 'different-data',
  });
  await expect(resume({ model: { lr: 0.5 } })).rejects.toThrow('model.lr was 0.01 and is now 0.5');
  await expect(resume({}, 'other')).rejects.toMatchObject({ code: 'run-not-found' });
  expect((await resume({ trainer: { ...trainer, maxEpochs: 2 } })).history).toHaveLength(2);
});
