import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import {
  checkpointInfo,
  createRun,
  loadFromCheckpoint,
  parseRunConfig,
  readWeights,
  saveCheckpoint,
  writeSafetensors,
} from '../index';
import { CLASSES, MemoryStore, tintedDataset, tinyRun } from './testing/tiny-run';

const images = tintedDataset().splits.val.map(({ file }) => file);

describe('a checkpoint', () => {
  let run, best, saved;
  const edited = ({ tensors = saved.tensors, ...metadata }) =>
    new File([writeSafetensors(tensors, { ...saved.metadata, ...metadata })], 'mine.safetensors');

  beforeAll(async () => {
    run = tinyRun({ data: { evalTransforms: [{ name: 'grayscale', p: 1 }] }, trainer: { maxEpochs: 1 } });
    ({ best } = await run.fit());
    saved = await readWeights(await saveCheckpoint(run.model));
  });

  it('has AutoTimm’s keys, and predicts the same with no network', async () => {
    expect([...saved.tensors.keys()].filter((key) => !key.startsWith('backbone.')).sort()).toEqual([
      'head.fc.bias',
      'head.fc.weight',
    ]);
    expect(JSON.parse(saved.metadata.classes)).toEqual(CLASSES);
    const fetch = vi.spyOn(globalThis, 'fetch');
    const config = JSON.parse(saved.metadata.config);
    Object.assign(config.model, { backbone: 'hf-hub:gone/away', pretrained: true });
    const model = await loadFromCheckpoint(edited({ config: JSON.stringify(config) }));
    const predictions = await model.predict(images);
    expect(predictions).toEqual(await run.model.predict(images));
    expect(predictions).toEqual((await run.trainer.predict(model, run.data)).map(({ prediction }) => prediction));
    expect(checkpointInfo(model)).toEqual({ config, result: { epoch: 1, metrics: best.metrics } });
    expect(fetch).not.toHaveBeenCalled();
  });

  it('leaves out images that were added to the run', async () => {
    const config = JSON.parse(saved.metadata.config);
    const added = { kind: 'add-image', file: 'webcam/1.jpg', labels: ['red'], split: 'train', data: btoa('a face') };
    const renamed = { kind: 'rename-class', from: 'rot', to: 'red' };
    config.data.edits = { version: 1, edits: [added, renamed] };
    const model = await loadFromCheckpoint(edited({ config: JSON.stringify(config) }));
    const { metadata } = await readWeights(await saveCheckpoint(model));
    expect(JSON.parse(metadata.config).data.edits.edits).toEqual([renamed]);
    expect(checkpointInfo(model).config.data.edits.edits).toHaveLength(2);
  });

  it('loads after PyTorch has wrapped and trained it', async () => {
    const tensors = new Map([...saved.tensors].map(([key, tensor]) => [`module.${key}`, tensor]));
    tensors.set('module.backbone.bn1.num_batches_tracked', { shape: [], data: Float32Array.of(9) });
    expect(await (await loadFromCheckpoint(edited({ tensors }))).stateDict()).toEqual(await run.model.stateDict());
  });

  it.each([
    [{ format_version: '3' }, 'newer-version'],
    [{ format_version: 'pt' }, 'not-a-checkpoint'],
    [{ classes: '["a"' }, 'weights-damaged'],
    [{ classes: '["a","b"]' }, 'weights-damaged'],
    [{ preprocessing: '{}' }, 'weights-damaged'],
    [{ tensors: new Map([['other', { shape: [1], data: Float32Array.of(1) }]]) }, 'weights-damaged'],
  ])('is refused by name with %j', (change, code) =>
    expect(loadFromCheckpoint(edited(change))).rejects.toMatchObject({
      code,
      message: expect.stringContaining('mine.safetensors'),
    }),
  );

  it('trains further at its own size only', async () => {
    const model = await loadFromCheckpoint(edited({}));
    const other = tinyRun({ data: { imageSize: 16 } });
    await expect(other.trainer.fit(model, other.data)).rejects.toThrow('built for 8 px');
    const { last } = await run.trainer.fit(model, run.data);
    expect(last.metrics['train/loss']).not.toBe(best.metrics['train/loss']);
  });
});

describe.each([1, 2])('files of version %d', (version) => {
  const fixture = (name) => readFileSync(new URL(`./fixtures/version-${version}/${name}`, import.meta.url));

  it('still predict the same', async () => {
    const model = await loadFromCheckpoint(fixture('last.safetensors'));
    expect(model.trainedOn?.splits.train.images).toBe({ 2: 16 }[version]);
    const expected = JSON.parse(fixture('scores.json'));
    expect((await model.predict(images)).map(({ score }) => score)).toEqual(
      expected.map((score) => expect.closeTo(score, 4)),
    );
  });

  it('still resume, unlike a newer version', async () => {
    const record = JSON.parse(fixture('run.json'));
    const files = Object.fromEntries(
      ['last', 'optimizer'].map((name) => [name, new Blob([fixture(`${name}.safetensors`)])]),
    );
    const store = new MemoryStore();
    const { model, data, trainer } = createRun(record.config, { source: tintedDataset(), store });
    const resume = () => trainer.fit(model, data, { runId: record.id, resume: true });
    await store.write({ ...record, version: 3 }, files);
    await expect(resume()).rejects.toMatchObject({ code: 'newer-version' });
    await store.write(record, files);
    expect((await resume()).history.map(({ step }) => step)).toEqual([4, 8]);
    expect(() => parseRunConfig({ ...record.config, version: 2 })).toThrow('Update Tabtrain');
  });
});
