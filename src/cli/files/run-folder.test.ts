import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { RunFolder } from './run-folder';

const manifest = readFileSync(`${import.meta.dirname}/fixtures/run-version-1.json`, 'utf8');
const savedRun = (files) =>
  temporaryFolder({ '.run/run.json': manifest, '.run/best-1': 'best', '.run/last-2': 'last', ...files });
const content = (text) => new Blob([text]).stream();
const read = (file) => readFileSync(file, 'utf8');

test('the kept folder of version 1 gives the results that users see', async () => {
  const at = savedRun();
  await (await RunFolder.open(at(), { resume: true })).publish();
  expect(read(at('best.safetensors'))).toBe('best');
  expect(read(at('metrics.csv'))).toBe('epoch,step,val/accuracy,lr\n0,4,0.9,0.01\n1,8,0.8,0.005\n');
  expect(JSON.parse(read(at('summary.json')))).toEqual({
    best: { 'val/accuracy': 0.9 },
    last: { 'val/accuracy': 0.8 },
  });
});

test('a save that breaks off leaves the one before it, and the next clears its remains', async () => {
  const at = savedRun();
  await (await RunFolder.open(at(), { resume: true })).stage('last', content('half a save'));
  const folder = await RunFolder.open(at(), { resume: true });
  expect(read(folder.locationOf('last'))).toBe('last');
  await expect(folder.stage('last', content('new'), 5)).rejects.toThrow('Only 3 of 5 bytes');
  await folder.stage('last', content('newer'), 5);
  await folder.commit(folder.record, { last: true, optimizer: false });
  expect([read(at('best.safetensors')), read(at('last.safetensors'))]).toEqual(['best', 'newer']);
  expect(readdirSync(at('.run'))).toHaveLength(4);
});

test('a new run moves the earlier one aside, still resumable', async () => {
  const at = savedRun({ 'best.safetensors': 'best', 'notes.txt': 'mine' });
  const folder = await RunFolder.open(at(), { resume: false });
  await folder.stage('last', content('new'));
  await folder.commit({ id: 'new', history: [] }, { last: true });
  expect(readdirSync(at())).toEqual(['.run', 'last.safetensors', 'notes.txt', 'previous-1']);
  expect(read((await RunFolder.open(at('previous-1'), { resume: true })).locationOf('last'))).toBe('last');
});

test.each([
  [{ '.run/lock': String(process.ppid) }, 'already training'],
  [{ '.run/run.json': '{"version":2}' }, 'format version 2'],
  [{ '.run/run.json': '{"vers' }, 'is damaged'],
])('%j is refused', async (files, message) => {
  await expect(RunFolder.open(savedRun(files)(), { resume: true })).rejects.toThrow(message);
});
