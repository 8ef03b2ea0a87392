// The promise to users: what a release stored opens whole, and a run resumes with its own settings and split.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buildCommandLine, killCommands, tabtrain } from './helpers/command-line';
import { button, expect, goTo, heading, scoredImages, test } from './helpers/studio';

const SAMPLES = path.resolve('e2e/fixtures/b78dd07');
const readJson = (name) => JSON.parse(readFileSync(path.join(SAMPLES, name), 'utf8'));
const expected = readJson('expected.json');

/** The same structure, with each number free to differ by rounding. */
const nearly = (value) =>
  JSON.parse(JSON.stringify(value), (_, item) => (typeof item === 'number' ? expect.closeTo(item, 3) : item));

function rowsOf(csv: string) {
  const [header, ...rows] = csv
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, index) => [name, Number(row[index])])));
}

test.describe('the command line', () => {
  test.beforeAll(buildCommandLine);
  test.afterEach(killCommands);

  test('validates, predicts with and resumes an output folder of b78dd07 as that release did', async () => {
    cpSync(SAMPLES, test.info().outputPath(), { recursive: true });
    const config = test.info().outputPath('run/resolved-config.yaml');
    writeFileSync(config, readFileSync(config, 'utf8').replace('/data/colours', test.info().outputPath('colours')));
    const json = async (...args) => JSON.parse((await tabtrain([...args, '--json'])).stdout);

    expect(await json('validate', '--model', 'run/best.safetensors')).toMatchObject(nearly(expected.validation));
    const predict = (model) => json('predict', '--model', model, 'colours/red/0.png');
    expect(await predict('run/best.safetensors')).toMatchObject(nearly(expected.classifier));
    expect(await predict('detector.safetensors')).toMatchObject(nearly(expected.detector));

    // Equal losses mean the same split, recipe, augmentation and optimizer state.
    await tabtrain(['fit', '--out', 'run', '--resume']);
    const metrics = readFileSync(test.info().outputPath('run/metrics.csv'), 'utf8');
    expect(rowsOf(metrics)).toMatchObject(nearly(rowsOf(expected.metrics)));
  });
});

/** Runs in the page. A remembered folder becomes one of the origin's own, as no other handle can be made. */
async function restoreStorage({ localStorage: entries, databases, files }) {
  const done = (request) => new Promise<any>((resolve) => (request.onsuccess = () => resolve(request.result)));
  const root = await navigator.storage.getDirectory();
  for (const [file, bytes] of files) {
    const names = file.split('/');
    let folder = root;
    for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
    const handle = await folder.getFileHandle(names.at(-1), { create: true });
    await new Blob([new Uint8Array(bytes)]).stream().pipeTo(await handle.createWritable());
  }
  const revive = async (value) => {
    if (value.$blob) return new Blob([(Uint8Array as any).fromBase64(value.$blob)]);
    if (value.$folder) return root.getDirectoryHandle(value.$folder);
    return value.items ? { ...value, items: await Promise.all(value.items.map(revive)) } : value;
  };
  for (const { name, version, stores } of databases) {
    const opening = indexedDB.open(name, version);
    opening.onupgradeneeded = () => Object.keys(stores).forEach((store) => opening.result.createObjectStore(store));
    const database = await done(opening);
    for (const [store, pairs] of Object.entries<any>(stores)) {
      for (const [key, value] of pairs) {
        const revived = await revive(value);
        await done(database.transaction(store, 'readwrite').objectStore(store).put(revived, key));
      }
    }
    database.close();
  }
  Object.assign(localStorage, entries);
}

test('the studio opens the storage of b78dd07, and resumes its run from the remembered folder', async ({ page }) => {
  const files = readdirSync(SAMPLES, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.png'))
    .map((file) => [file.replaceAll(path.sep, '/'), [...readFileSync(path.join(SAMPLES, file))]]);
  await page.goto('./manifest.webmanifest');
  await page.evaluate(restoreStorage, { ...readJson('studio-storage.json'), files });
  await page.goto('./');
  await expect(page.locator('html')).toHaveAttribute('data-theme', 'dark');
  await expect(page.getByRole('main')).toContainText('It was saved after 6 of 100000 epochs');

  await expect(page.getByRole('button', { name: /^Continue / })).toHaveText([/colours30 images · 3 classes · 1 run/]);

  await button(page, 'Resume').click();
  await expect(page.getByRole('progressbar')).toContainText(/Epoch ([89]|\d\d+) of/);
  await button(page, 'Stop and keep the best').click();
  await expect(heading(page, 'Training stopped')).toBeVisible();
  await goTo(page, 'Evaluate');
  expect(await scoredImages(page)).toEqual(expected.studioValidation);

  await goTo(page, 'Data');
  await expect(page.getByRole('tab', { name: /Edits/ })).toContainText('2');
  await expect(page.getByText('30 images in 3 classes')).toBeVisible();
  await goTo(page, 'Runs');
  await button(page, 'Actions for colours-test_resnet').click();
  await page.getByRole('menuitem', { name: 'Show the config' }).click();
  await expect(page.getByRole('group', { name: 'YAML' })).toContainText('exclude-image');
  await expect(page.getByRole('group', { name: 'YAML' })).not.toContainText('add-image');
  await button(page, 'Close').click();
  await goTo(page, 'Queue');
  await expect(page.getByRole('group', { name: 'Ranking' }).locator('tbody tr')).toHaveText([/nothing/, /else/]);
});
