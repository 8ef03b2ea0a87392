import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import sharp from 'sharp';
import { groupBy } from '../src/data/collections';
import { COLOURS, writeClassFolders, writeFile } from './helpers/datasets';
import {
  button,
  downloadWith,
  expect,
  expectAccessible,
  figure,
  goTo,
  openDataset,
  openStudio,
  replaceDataset,
  scoredImages,
  test,
  trainTinyModel,
} from './helpers/studio';

const classes = { red: COLOURS.red, blue: COLOURS.blue };
/** A path from its class folder on. */
const inClass = (file: string) => file.split('/').slice(-2).join('/');

test('a model remembers what it trained on, and other data is scored whole', async ({ page }) => {
  const own = writeClassFolders({ name: 'own', perClass: { '': 20 }, classes });
  const unseen = writeClassFolders({ name: 'unseen', perClass: { '': 20 }, classes });
  const main = page.getByRole('main');
  await openStudio(page);
  await openDataset(page, own);
  await trainTinyModel(page, { model: { recipe: 'probe' }, trainer: { max_epochs: 1 } });
  await goTo(page, 'Evaluate');
  const validation = (await scoredImages(page)).map(inClass);

  await test.step('a small split says what it is worth', async () => {
    expect(validation).toHaveLength(4);
    await expect(main).toContainText('chose the best epoch');
    await expect(main).toContainText(/5-fold cross-validation on 36 training images/);
    await expect(main).toContainText(/guess.*50/i);
    await goTo(page, 'Data');
    await page.getByRole('tab', { name: /Health/ }).click();
    await expect(page.getByRole('tabpanel')).toContainText(/validation/i);
  });

  await test.step('40 unseen photos are all scored, and chose nothing', async () => {
    await replaceDataset(page, unseen);
    await goTo(page, 'Evaluate');
    await expect(page.getByText('of 40 images', { exact: true })).toBeVisible();
    await expect(main).not.toContainText('chose the best epoch');
  });

  await test.step('after photos are added, no training image counts as held out', async () => {
    const grown = test.info().outputPath('grown');
    cpSync(own, grown, { recursive: true });
    for (const label of Object.keys(classes)) {
      for (const index of [0, 1, 2, 3, 4])
        cpSync(`${unseen}/${label}/${index}.bmp`, `${grown}/${label}/0new${index}.bmp`);
    }
    await replaceDataset(page, grown);
    await goTo(page, 'Evaluate');
    await expect(main).toContainText(/36 .*train/);
    await expectAccessible(page);
    const parts = page.getByRole('radiogroup', { name: 'Images to score' });
    await parts.getByText('New', { exact: false }).click();
    expect((await scoredImages(page)).map((file) => path.basename(file))).toEqual(
      Array(10).fill(expect.stringMatching(/^0new/)),
    );
    await parts.getByText('Validation').click();
    expect((await scoredImages(page)).map(inClass)).toEqual(validation);
    await button(page, 'The images that the model trained on').click();
    await expect(page.locator('.overlap-list li')).toHaveCount(36);
  });

  await test.step('the model card counts the data of the run, not the open one', async () => {
    await goTo(page, 'Export');
    await page.getByRole('radiogroup', { name: 'Format' }).getByText('timm', { exact: true }).click();
    const card = strFromU8(unzipSync(readFileSync(await downloadWith(page, 'Download timm')))['README.md']);
    expect(card).toContain('Images: 36 in train, 4 in val.');
  });
});

/** A scene of soft blobs, which differs by seed and moves a little with `shift`. */
function scene(seed: number, shift = 0) {
  const blobs = Array.from({ length: 9 }, (_, index) => {
    const [x, y, shade] = [17, 29, 43].map((factor) => Math.abs(Math.sin((seed + 1) * factor * (index + 1))));
    return `<circle cx="${128 * x + shift}" cy="${128 * y}" r="22" fill="hsl(${360 * shade} 60% ${15 + 70 * shade}%)"/>`;
  });
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="128" height="128"><rect width="128" height="128" fill="gray"/>${blobs.join('')}</svg>`;
  return sharp(Buffer.from(svg));
}

/** The paths in the Data screen's validation split. */
async function heldOut(page) {
  await expect(page.getByText('Held out automatically')).toBeVisible();
  const count = Number(await figure(page, 'Validation').innerText());
  await page.getByRole('radiogroup', { name: 'Split' }).getByText('Validation').click();
  await expect(page.locator('.image-tile img')).toHaveCount(count);
  return (await page.locator('.image-tile img').evaluateAll((images) => images.map(({ alt }) => alt))).map((file) =>
    file.slice(file.indexOf('/') + 1),
  );
}

test('the automatic split survives new images, keeps copies and recordings together, and Health finds leaks', async ({
  page,
}) => {
  const write = async (file, image) => writeFile(file, await image.jpeg({ quality: 80 }).toBuffer());
  for (const [label, first] of Object.entries({ a: 0, b: 100 })) {
    for (let index = 0; index < 20; index++) {
      await write(`first/${label}/${index}-photo.jpg`, scene(first + index));
      await write(`first/${label}/${index}-small.jpg`, scene(first + index).resize(96));
    }
  }
  for (let clip = 0; clip < 10; clip++) {
    for (let frame = 0; frame < 4; frame++)
      await write(`first/c/video${clip}_frame${frame}.jpg`, scene(200 + clip, 6 * frame));
  }
  await openStudio(page);
  await openDataset(page, test.info().outputPath('first'));
  const before = await heldOut(page);
  const groups = groupBy(before, (file) => file.replace(/-\w+\.jpg|_frame.*/, ''));
  for (const [name, files] of groups) expect(files, name).toHaveLength(name.startsWith('c/') ? 4 : 2);

  cpSync(test.info().outputPath('first'), test.info().outputPath('second'), { recursive: true });
  for (let index = 0; index < 20; index++)
    await write(`second/${'abc'[index % 3]}/0${index}-new.jpg`, scene(300 + index));
  await replaceDataset(page, test.info().outputPath('second'));
  await expect(page.getByText('140 images in 3 classes')).toBeVisible();
  const after = (await heldOut(page)).filter((file) => !file.endsWith('new.jpg'));
  // Chance holds out none of class b at first. The pair that stands in goes back once new images are held out.
  expect(after).toEqual(before.filter((file) => !file.startsWith('b/')));
  expect(before.length - after.length).toBe(2);

  for (const [index, file] of ['train/a/0', 'train/a/1', 'train/b/0', 'train/b/1', 'val/b/0'].entries())
    await write(`leaky/${file}.jpg`, scene(index));
  await write('leaky/val/a/copy.jpg', scene(0).resize(80));
  await replaceDataset(page, test.info().outputPath('leaky'));
  await page.getByRole('tab', { name: /Health/ }).click();
  await expect(page.getByRole('heading', { name: 'Nearly the same in several splits (1)' })).toBeVisible();
  await expect(page.getByRole('tabpanel')).toContainText('a/0.jpg looks nearly the same as leaky/val/a/copy.jpg');
});
