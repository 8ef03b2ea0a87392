import { expect, it } from 'vitest';
import { allSamples } from '../dataset';
import { applyEdits } from '../edits/apply-edits';
import { arrow, copyOf, jpegOf, scene } from '../images/testing/scenes';
import { openDataset } from '../open-dataset';
import { generateSampleDataset } from '../sample-datasets';
import { withValidationSplit } from '../split';
import { groupsOf } from '../split/groups';
import { findOverlap, recordTraining, trainingRecordSchema } from '../training-record';

const COPIES = {
  resized: (image) => jpegOf(copyOf(image, { scale: 0.5 })),
  recompressed: (image) => jpegOf(image, 0.3),
  cropped: (image) => jpegOf(copyOf(image, { crop: [0.05, 0.05, 0.05, 0.05] })),
  corner: (image) => jpegOf(copyOf(image, { crop: [0.07, 0, 0, 0.06] })),
};

const range = (length) => Array.from({ length }, (_, at) => at);
const open = async (entries) =>
  openDataset(await Promise.all(entries.map(async ([path, file]) => ({ path, file: await file }))));
const scenes = (folder, count, first = 0) =>
  range(count).map((at) => [`${folder}${at % 2 ? 'b' : 'a'}/${first + at}.png`, scene(first + at).convertToBlob()]);
/** Of the scenes 0, 2, 4 and 6. */
const copies = (folder) =>
  Object.entries(COPIES).map(([name, copy], at) => [`${folder}/${name}.jpg`, copy(scene(2 * at))]);
const found = ({ problems }, pattern = /near-dup/) =>
  problems
    .filter(({ kind }) => pattern.test(kind))
    .map(({ kind, file, related = [] }) => [kind, file, ...related].join(' '));

it("finds copies across splits and classes, and names the training split's first", async () => {
  const extra = [
    ['train/a/1.jpg', COPIES.resized(scene(1))],
    ['train/b/3.jpg', COPIES.resized(scene(3))],
  ];
  const dataset = await open([...scenes('train/', 20), ...scenes('val/', 6, 20), ...copies('val/a'), ...extra]);
  expect(found(dataset).sort()).toEqual([
    'near-duplicate train/b/3.png train/b/3.jpg',
    'near-duplicate-across-classes train/b/1.png train/a/1.jpg',
    ...Object.keys(COPIES).map((name, at) => `near-duplicate-across-splits train/a/${2 * at}.png val/a/${name}.jpg`),
  ]);
  const edits: any = { version: 1, edits: [{ kind: 'exclude-image', file: 'train/a/1.jpg' }] };
  expect(found(await applyEdits(dataset, edits), /near.*classes/)).toEqual([]);
});

it('keeps the copies of an image on one side, those that an edit adds too', async () => {
  const several = Object.entries(COPIES).map(([name, copy]) => [`a/${name}.jpg`, copy(scene(0))]);
  const data = (await (await COPIES.resized(scene(2))).bytes()).toBase64();
  const edits: any = { version: 1, edits: [{ kind: 'add-image', file: 'x.jpg', labels: ['a'], split: 'train', data }] };
  const opened = await open([...scenes('', 24), ...several]);
  // The second time, the added image is not decoded again.
  for (const dataset of [await applyEdits(opened, edits), await applyEdits(opened, edits)]) {
    expect(new Set(groupsOf(dataset.splits.train)).size).toBe(24);
    const counts = range(20).map((seed) => {
      const { val } = withValidationSplit(dataset, { valSplit: 0.4, seed }).splits;
      return val.filter(({ file }) => /^a\/(0\.png|\D+)$/.test(file.path)).length;
    });
    expect(new Set(counts)).toEqual(new Set([0, 5]));
  }
});

it('tells unnamed recordings by their frames, and warns of a class that is only one', async () => {
  const takes = [0, 1, 2, 3].flatMap((take) =>
    range(12).map((at) => [`${take < 3 ? 'a' : 'b'}/${12 * take + at}.jpg`, jpegOf(scene(take, { shift: 3 * at }))]),
  );
  const dataset = await open(takes);
  expect(found(dataset, /near-dup|recording/)).toEqual(['single-recording ']);
  const { val } = withValidationSplit(dataset).splits;
  const held = val
    .filter(({ labels }) => labels[0] === 0)
    .map(({ file }) => Math.floor(parseInt(file.path.slice(2)) / 12));
  expect([held.length, new Set(held).size, val.length > 12]).toEqual([12, 1, true]);
});

it.each([
  ['shapes', async () => openDataset(await generateSampleDataset('shapes'))],
  ['arrows', () => open(range(120).map((at) => [`${at % 4}/${at}.png`, arrow(at).convertToBlob()]))],
])('does not take %s that look alike for copies', async (_, openIt) => {
  const dataset = await openIt();
  // A few arrows land within a fraction of a pixel of another.
  expect(found(dataset, /near-dup|recording/).length).toBeLessThanOrEqual(4);
  expect(new Set(groupsOf(dataset.splits.train)).size).toBeGreaterThanOrEqual(116);
});

it('names what a run has seen of other data, and of the runs before it', async () => {
  const earlier = recordTraining(await open(scenes('', 4)));
  const run = await open([...scenes('train/', 6, 4), ...scenes('val/', 2, 10)]);
  const record = trainingRecordSchema.parse(JSON.parse(JSON.stringify(recordTraining(run, earlier))));
  expect([record.splits.train, record.hashes.train.length]).toEqual([{ images: 6, classCounts: [3, 3] }, 6 * 44]);
  const other = await open([...scenes('', 12, 9), ...copies('a')]);
  const overlap = findOverlap(record, allSamples(other)).map(
    ({ sample, split, match }) => `${sample.file.path} ${split} ${match}`,
  );
  expect(overlap.sort()).toEqual(
    [
      'a/9.png train exact',
      'b/10.png val exact',
      'a/11.png val exact',
      ...Object.keys(COPIES).map((name) => `a/${name}.jpg train near-duplicate`),
    ].sort(),
  );
});
