// What labelling costs a user: `npm run measure:labelling`.
import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { serveFolder, testDataRoot } from '../scripts/test-data.mjs';
import { Random } from '../src/common/random';
import { groupBy } from '../src/data/collections';
import { useRecordingGpu } from '../src/testing/recording-gpu.mjs';
import { writeClassFolders, writeFile } from './helpers/datasets';
import { addClass, nextBatch, tileOf, tilesInView } from './helpers/labelling';
import { watchLongTasks } from './helpers/long-tasks';
import { button, drop, expect, openStudio, test } from './helpers/studio';

const MOST_ACTIONS = 280;
const SEEDS_PER_CLASS = 3;
const ORDER = process.env.ORDER ?? 'Most certain first';

/** The flowers in one folder, under names that tell nothing. */
function shuffledFlowers() {
  const root = path.join(testDataRoot, 'datasets/flowers');
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.jpg'));
  const folder = test.info().outputPath('photos');
  mkdirSync(folder, { recursive: true });
  const truth = new Map<string, string>();
  for (const [index, file] of new Random('flowers').shuffled(files.sort()).entries()) {
    copyFileSync(path.join(root, file), path.join(folder, `${index}.jpg`));
    truth.set(`photos/${index}.jpg`, path.basename(path.dirname(file)));
  }
  return { folder, truth };
}

test('a user who corrects every wrong suggestion labels the flowers in few clicks and key presses', async ({
  page,
}) => {
  const hub = await serveFolder(path.join(testDataRoot, 'hub'));
  const { folder, truth } = shuffledFlowers();
  const classes = [...new Set(truth.values())].sort();
  // Tall enough for a whole batch. Scrolling and pointing are not counted.
  await page.setViewportSize({ width: 1440, height: 3200 });
  await openStudio(page, { hub: hub.url });
  await page.evaluate(() => {
    const counts = ((window as any).counts = { pointerdown: 0, keydown: 0 });
    for (const type of Object.keys(counts)) addEventListener(type, () => counts[type]++, { capture: true });
  });
  await drop(page, writeFile('run.yaml', 'model: {backbone: "hf-hub:local/mobilenetv2_035.tm"}'));
  await expect(page.getByText('The next run will use')).toBeVisible();
  await drop(page, folder);
  await button(page, /^Sort them into classes/).click();
  await page.getByRole('textbox', { name: 'New class' }).click();
  for (const name of classes) await page.keyboard.type(`${name}\n`);
  await page.getByRole('heading', { name: 'Label', exact: true }).click();
  const label = async (file) => {
    await tileOf(page, file).hover();
    await page.keyboard.press(String(classes.indexOf(truth.get(file)!) + 1));
  };

  await expect(page.getByRole('heading', { name: 'Group 1', exact: true })).toBeVisible({ timeout: 1_200_000 });
  const typical = groupBy(await tilesInView(page), (tile) => truth.get(tile.path));
  for (const tiles of typical.values()) for (const tile of tiles.slice(0, SEEDS_PER_CLASS)) await label(tile.path);
  let corrections = 0;
  await page.keyboard.press('Enter');
  await nextBatch(page);
  await button(page, /Order/).click();
  await page.getByRole('option', { name: ORDER }).click();
  await page.getByRole('heading', { name: 'Label', exact: true }).click();
  for (; await nextBatch(page); await page.keyboard.press('Enter')) {
    for (const tile of await tilesInView(page)) {
      if (tile.label === truth.get(tile.path)) continue;
      corrections++;
      await label(tile.path);
    }
  }
  const { pointerdown, keydown } = await page.evaluate(() => (window as any).counts);
  console.log(
    `${truth.size} images: ${pointerdown} clicks and ${keydown} key presses, ${corrections} of them corrections`,
  );

  await page.getByText('All images', { exact: true }).click();
  const labelled = new Map();
  while (labelled.size < truth.size) {
    for (const tile of await tilesInView(page)) labelled.set(tile.path, tile.state === 'labelled' && tile.label);
    await page.mouse.wheel(0, 1500);
  }
  expect(labelled).toEqual(truth);
  expect(pointerdown + keydown).toBeLessThanOrEqual(MOST_ACTIONS);
  hub.close();
});

test('labelling stays fluid at 20,000 images', async ({ page, context }) => {
  await useRecordingGpu(context);
  await openStudio(page);
  await drop(page, writeClassFolders({ name: 'many', perClass: { '': 20_000 }, classes: { '': [200, 60, 40] } }));
  await button(page, /^Sort them into classes/).click();
  await addClass(page, 'a');
  await addClass(page, 'b');
  await expect(page.locator('.label-tile img').first()).toBeVisible();
  const longTasks = await watchLongTasks(page);
  for (let step = 0; step < 40; step++) {
    await page.mouse.move(700, 500 + (step % 2));
    await page.keyboard.press(step % 5 === 4 ? 'Control+z' : '1');
    await page.mouse.wheel(0, 2000);
    await page.waitForTimeout(200);
  }
  const single = await longTasks();
  for (const key of ['Control+a', '2']) await page.keyboard.press(key);
  await expect(page.getByText('20,000 of 20,000 images labelled')).toBeVisible();
  await page.waitForTimeout(3000);
  const bulk = (await longTasks()).slice(single.length);
  console.log(
    `Longest task: ${Math.max(0, ...single)} ms scrolling and labelling, ${Math.max(0, ...bulk)} ms labelling all at once`,
  );
  expect(Math.max(0, ...single)).toBeLessThanOrEqual(100);
});
