import { copyFileSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { writeClassFolders, writeFile, writeImage } from './helpers/datasets';
import {
  button,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  figure,
  goTo,
  heading,
  openDataset,
  openStudio,
  test,
  trainQuickly,
  trainTinyModel,
} from './helpers/studio';

const HEIC = JSON.parse(readFileSync('src/data/images/fixtures/generated.json', 'utf8'))['plain.heic'].file;

test('evaluates a classifier and tries it on files, a folder and the camera', async ({ warmPage: page }) => {
  const folder = writeClassFolders({ perClass: { train: 16, val: 8, test: 3 } });
  copyFileSync(writeImage('blue'), path.join(folder, 'val/red/misfiled.bmp'));
  await openDataset(page, folder);
  await trainQuickly(page, { epochs: 5 });
  const answer = page.locator('.answer');

  await test.step('the figures point to the misfiled image', async () => {
    await goTo(page, 'Evaluate');
    await expect(figure(page, 'Accuracy')).toHaveText('96.0%');
    // Wilson's interval for 24 of 25 is 0.805 to 0.993.
    await expect(page.getByText('95% interval 80–100%')).toBeVisible();
    await expect(page.getByRole('group', { name: 'Figures per class' }).getByRole('row', { name: /^red/ })).toHaveText(
      /red988\.9%.*100\.0%94\.1%/,
    );
    await expect(page.getByRole('tabpanel').getByRole('img')).toHaveAccessibleName(/misfiled.bmp/);
    await expectAccessible(page);
  });

  await test.step('a cell opens its images from the keyboard', async () => {
    await button(page, 'blue recognised: 8 images').focus();
    for (const key of ['ArrowDown', 'ArrowDown', 'ArrowRight', 'End', 'ArrowLeft', 'Enter'])
      await page.keyboard.press(key);
    await page
      .getByRole('dialog', { name: 'red taken for blue: 1 image' })
      .getByRole('img', { name: /misfiled/ })
      .click();
    await expect(answer).toHaveText('blue');
  });

  await test.step('the image shows its heat map, and can be relabelled', async () => {
    await page.getByText('Show where the model looked').click();
    await expect(page.getByRole('img', { name: 'Heat map for blue' })).toBeVisible();
    await button(page, /relabel/).click();
    await expect(page.getByText('Relabelled for the next run.')).toBeVisible();
    await expectAccessible(page);
    await page.keyboard.press('Escape');
    await expect(page.getByRole('dialog').getByRole('button', { name: /misfiled/ })).toBeFocused();
    await page.keyboard.press('Escape');
    await expect(page.getByRole('dialog')).toBeHidden();
  });

  await test.step('the test split has a result of its own', async () => {
    await page.getByText('Test', { exact: true }).click();
    await expect(page.getByText('of 9 images', { exact: true })).toBeVisible();
    await expect(figure(page, 'Accuracy')).toHaveText('100.0%');
  });

  await test.step('a pasted image', async () => {
    await goTo(page, 'Try it');
    await expect(heading(page, 'Drop or paste an image')).toBeVisible();
    await page.evaluate(
      (bytes) => {
        const clipboardData = new DataTransfer();
        clipboardData.items.add(new File([new Uint8Array(bytes)], 'image.bmp', { type: 'image/bmp' }));
        dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
      },
      [...readFileSync(writeImage('green'))],
    );
    await expect(answer).toHaveText('green');
  });

  await test.step('a folder gives a table and a CSV file', async () => {
    writeImage('red', 'new/a.bmp');
    writeImage('blue', 'new/b.bmp');
    writeFile('new/c.heic', Buffer.from(HEIC, 'base64'));
    await drop(page, path.dirname(writeFile('new/d.jpg', 'not an image')));
    await expect(page.getByText('4 images, of which 1 cannot be read')).toBeVisible();
    await button(page, 'new/b.bmp').click();
    await expect(answer).toHaveText('blue');
    await expectAccessible(page);
    expect(
      readFileSync(await downloadWith(page, 'Download CSV'), 'utf8')
        .trim()
        .split('\n'),
    ).toEqual([
      'file,label,score,score_blue,score_green,score_red,error',
      expect.stringMatching(/^new\/a.bmp,red,/),
      expect.stringMatching(/^new\/b.bmp,blue,/),
      expect.stringMatching(/^new\/c.heic,(red|green|blue),/),
      expect.stringMatching(/^new\/d.jpg,,,,,,.*cannot be read/),
    ]);
  });

  await test.step('the camera', async () => {
    // The first frame cannot be captured, as happens now and then.
    await page.evaluate(() => {
      const capture = createImageBitmap;
      window.createImageBitmap = () => ((window.createImageBitmap = capture), Promise.reject(new Error('No frame')));
    });
    await button(page, 'Use the camera').click();
    await expect(page.getByText(/ms a frame/)).toBeVisible();
    await expect(page.getByRole('list', { name: 'Predictions' }).getByRole('listitem')).toHaveCount(3);
    await button(page, 'Turn the camera off').click();
    await expect(heading(page, 'All results')).toBeVisible();
  });
});

test('the confusion matrix stays usable with 100 classes @long', async ({ page }) => {
  await openStudio(page);
  const classes = Object.fromEntries(
    Array.from({ length: 100 }, (_, index) => [
      `shade ${index}`,
      [40 + 40 * (index % 5), 40 + 40 * (Math.floor(index / 5) % 5), 40 + 50 * Math.floor(index / 25)],
    ]),
  );
  await openDataset(page, writeClassFolders({ perClass: { train: 1, val: 1 }, classes }));
  await trainTinyModel(page, { model: { freeze_backbone: true }, data: { batch_size: 50 } });
  await goTo(page, 'Evaluate');
  const matrix = page.getByRole('table', { name: 'Confusion matrix' });
  await expect(matrix.getByRole('rowheader')).toHaveCount(14);
  await page.getByText('All 100').click();
  await expect(matrix.getByRole('rowheader')).toHaveCount(100);
  await matrix.getByRole('button').first().press('End');
  await expect(matrix.getByRole('button').last()).toBeInViewport();
  await expect(matrix.getByRole('rowheader').last()).toBeInViewport();
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog').getByRole('img')).toHaveCount(1);
  await page.keyboard.press('Escape');
  await page.setViewportSize({ width: 390, height: 800 });
  await expectAccessible(page);
});

test('with several labels an image, a mistake names the labels that are wrong @long', async ({ warmPage: page }) => {
  const rows = Array.from({ length: 24 }, (_, index) => {
    const colour = ['red', 'blue'][index % 2];
    writeImage(colour, `tagged/${index}.bmp`);
    // The last image lacks the label that all others have.
    return `${index}.bmp,${colour}${index < 23 ? '|patch' : ''},${index < 18 ? 'train' : 'val'}`;
  });
  await openDataset(page, path.dirname(writeFile('tagged/labels.csv', ['image,labels,split', ...rows].join('\n'))));
  await trainQuickly(page, { epochs: 8, batchSize: 6 });
  await goTo(page, 'Evaluate');
  await expect(figure(page, 'All labels right')).toHaveText('83.3%');
  await expect(page.getByRole('tabpanel').getByRole('listitem')).toHaveText([/added patch.*labelled blue$/]);
  await expectAccessible(page);
});
