import { beforeAll, describe, expect, it } from 'vitest';
import { Random } from '../../common/random';
import { paint } from '../../data/images/testing/images';
import { datasetOf, sampleOf } from '../../data/loading/testing/datasets';
import { textOf } from '../../export/testing/folders';
import { detector } from '../../export/testing/models';
import * as tabtrain from '../../index';
import { CLASSES, tintedDataset, tinyRun } from '../../training/testing/tiny-run';

const { evaluateModel, exportAndVerify, loadFromCheckpoint, measureModel, planEvaluation, saveCheckpoint } = tabtrain;

const { train: FOLDER, val: OTHERS, test: TESTS } = tintedDataset({ train: 24, val: 12, test: 3 }).splits;
const dataOf = (train, val = [], test = []) => ({ ...tintedDataset(), splits: { train, val, test } });
const pathsOf = (samples) => samples.map(({ file }) => file.path);
const countsOf = ({ parts }) => parts.map(({ name, count }) => [name, count]);

let model, best, held, learnt;

beforeAll(async () => {
  const run = tinyRun({ data: { source: dataOf(FOLDER), valSplit: 0.25 }, trainer: { maxEpochs: 1 } });
  ({ best } = await run.fit());
  [held, learnt] = [run.data.samples('val'), run.data.samples('train')];
  model = await loadFromCheckpoint(await saveCheckpoint(run.model));
});

describe('a model with a record', () => {
  it('finds its validation images again, and scores them as its run did', async () => {
    const plan = await planEvaluation(model, dataOf(FOLDER.toReversed()));
    expect(countsOf(plan)).toEqual([
      ['val', held.length],
      ['train', learnt.length],
    ]);
    expect(plan).toMatchObject({ warnings: [], overlap: [], parts: [{ note: /chose the best epoch/ }, {}] });
    const { accuracy, verdicts } = await evaluateModel(model, plan.parts[0]);
    expect(verdicts.map(({ path }) => path).sort()).toEqual(pathsOf(held).sort());
    expect(accuracy.value).toBeCloseTo(best.metrics['val/accuracy']);
    expect((await measureModel(model, plan.parts[0]))['val/loss']).toBeCloseTo(best.metrics['val/loss'], 5);
  });

  it('scores other data whole, whether or not it has splits', async () => {
    const plan = await planEvaluation(model, dataOf(OTHERS));
    expect([countsOf(plan), plan.warnings]).toEqual([[['new', 12]], []]);
    expect(await evaluateModel(model, plan.parts[0])).toMatchObject({ task: 'classification', images: 12 });
    const split = await planEvaluation(model, dataOf(OTHERS.slice(2), OTHERS.slice(0, 2), TESTS));
    expect(countsOf(split)).toEqual([
      ['new', 15],
      ['val', 2],
      ['test', 3],
    ]);
    expect(split.parts.filter(({ note }) => note.includes('best epoch'))).toEqual([]);
  });

  it('keeps added images apart from those that it knows, and names the overlap', async () => {
    const plan = await planEvaluation(model, dataOf([...FOLDER, ...OTHERS]));
    expect(plan.parts.map(({ dataset }) => pathsOf(dataset.splits.val))).toEqual([OTHERS, held, learnt].map(pathsOf));
    expect(plan.overlap).toEqual(pathsOf(learnt));
    expect(plan.warnings).toEqual([expect.stringContaining(`${learnt.length} of these 36 images: ${plan.overlap[0]}`)]);
  });

  it('takes a training image out of a test split, under any name', async () => {
    const copy = { ...learnt[0], file: { ...learnt[0].file, path: 'test/copy.tif' } };
    const plan = await planEvaluation(model, dataOf(FOLDER, [], [...TESTS, copy]));
    expect(plan.overlap).toEqual(['test/copy.tif']);
    expect(countsOf(plan)).toContainEqual(['test', 3]);
  });

  it('says so when it is shown nothing but training images', async () => {
    const plan = await planEvaluation(model, dataOf(learnt.slice(0, 5)));
    expect([countsOf(plan), plan.warnings]).toEqual([[['train', 5]], [expect.stringContaining('every one')]]);
  });

  it("gives its run's cross-validated estimate, and warns where the split disagreed", async () => {
    const value = { metric: 'accuracy', score: 0.74, interval: [0.7, 0.78], chance: 0.4, folds: 5, images: 600 };
    const [part] = (await planEvaluation(model, dataOf(FOLDER))).parts;
    const estimated = await loadFromCheckpoint(await saveCheckpoint(model));
    const split = { splitScore: 0.87, splitImages: 190, disagrees: true };
    estimated.choices = { crossValidation: { value: { ...value, ...split }, summary: '' } };
    const { meaning, warnings } = await evaluateModel(estimated, part);
    expect(meaning.at(-1)).toMatch(/74%.*cross-validation/);
    expect(warnings[0]).toMatch(/87%.*190 validation images.*74%/);
  });

  it('counts what it trained on in the model card, and checks an export on the open data', async () => {
    const exported = await exportAndVerify(model, { format: 'tfjs', dataset: dataOf(OTHERS) });
    expect(await textOf(exported, 'README.md')).toContain(`Images: ${learnt.length} in train, ${held.length} in val.`);
    expect(exported.check).toMatchObject({ passed: true, images: 3, part: 'new' });
  });

  it('checks an export on a generated image when the data has other classes', async () => {
    const dataset = { ...dataOf(OTHERS), classes: ['a', 'b', 'c'] };
    const { check } = await exportAndVerify(model, { format: 'tfjs', dataset });
    expect(check).toMatchObject({ passed: true, summary: expect.stringContaining('a generated image') });
    await expect(exportAndVerify(model, { format: 'pytorch', dataset })).rejects.toThrow(/the model's classes/);
  });

  it('gives a PyTorch project no training image to validate on, after images were added', async () => {
    const options = { format: 'pytorch', dataset: dataOf([...OTHERS, ...FOLDER]), includeImages: false };
    const rows = await textOf(await exportAndVerify(model, options), 'val.csv');
    const isListed = ({ file }) => rows.includes(`/${file.path},`);
    expect(FOLDER.filter(isListed)).toEqual(held);
  });
});

describe('a model without a record', () => {
  const asVersion1 = async () => {
    const old = await loadFromCheckpoint(await saveCheckpoint(model));
    old.splitOf = 'version-1';
    return old;
  };

  it('says that it cannot tell, and scores the data whole', async () => {
    const old = await asVersion1();
    const plan = await planEvaluation(old, dataOf(OTHERS));
    expect(plan.warnings).toEqual([expect.stringContaining('no record')]);
    expect(plan.parts).toMatchObject([
      { name: 'all', count: 12 },
      { name: 'val', note: expect.stringMatching(/^If /) },
    ]);
    expect(await textOf(await exportAndVerify(old, { format: 'timm' }), 'README.md')).toContain('no record');
  });

  it("recognises its data by its stored run's fingerprint", async () => {
    const asInRun = tabtrain.withValidationSplit(dataOf(FOLDER), { valSplit: 0.25, splitOf: 'version-1' });
    const [old, fingerprint] = [await asVersion1(), tabtrain.fingerprintOf(asInRun)];
    const own = await planEvaluation(old, dataOf(FOLDER), { fingerprint });
    expect([own.warnings, own.parts[0].dataset.splits.val]).toEqual([[], asInRun.splits.val]);
    expect(countsOf(await planEvaluation(old, dataOf(OTHERS), { fingerprint }))).toEqual([['all', 12]]);
  });
});

it("applies a run's class edits to other data, but not its edits of single images", async () => {
  const edits = [
    { kind: 'rename-class', from: 'red', to: 'crimson' },
    { kind: 'exclude-image', file: OTHERS[0].file.path },
  ];
  const run = tinyRun({ data: { source: dataOf(FOLDER), edits: { version: 1, edits } }, trainer: { maxEpochs: 1 } });
  await run.fit();
  const [{ count, dataset }] = (await planEvaluation(run.model, dataOf(OTHERS))).parts;
  expect([count, dataset.classes]).toEqual([12, ['crimson', ...CLASSES.slice(1)]]);
});

it("ranks a detector's images, the weakest first, and counts its objects", async () => {
  const found = await detector({ classes: ['cell'], scoreThresh: 0.01 });
  const random = new Random('cells');
  const image = paint(40, 40, () => [random.integer(256), random.integer(256), 0]);
  const [x, y, width, height] = (await found.predict(image)).boxes[0].bbox;
  const boxOf = (box) => ({ label: 0, crowd: false, area: box.width * box.height, ...box });
  const samples = [
    sampleOf('hit.tif', image, { boxes: [boxOf({ x, y, width, height })] }),
    sampleOf('miss.tif', image, { boxes: [boxOf({ x: 0, y: 0, width: 1, height: 1 })] }),
  ];
  const { parts } = await planEvaluation(found, datasetOf('detection', samples, [], ['cell']));
  const { comparisons, meaning, cocoResults } = await evaluateModel(found, parts[0]);
  expect(comparisons).toMatchObject([
    { path: 'miss.tif', strength: 0 },
    { path: 'hit.tif', strength: 1 },
  ]);
  expect(meaning[0]).toContain('on 2 objects in 2 images');
  expect(JSON.parse(cocoResults)[0]).toMatchObject({ image_id: 'hit.tif', category_id: 1 });
});
