import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { writeClassFolders } from './helpers/datasets';
import {
  button,
  configureTinyModel,
  downloadWith,
  expect,
  expectAccessible,
  expectFinished,
  goTo,
  heading,
  openDataset,
  openStudio,
  test,
} from './helpers/studio';

async function act(page: Page, run: string, action: string) {
  await button(page, `Actions for ${run}`).click();
  await page.getByRole('menuitem', { name: action }).click();
}

test('queues backbones, then compares and manages their runs @long', async ({ page }) => {
  const rows = (table: string) => page.getByRole('group', { name: table }).locator('tbody tr');
  const ranking = [/^1test_efficientnet.*%.*K\d/, /^2test_resnet.*%.*K\d/, /nothingFailed/];
  await openStudio(page);
  await goTo(page, 'Runs');
  await expect(heading(page, 'No runs yet')).toBeVisible();
  await openDataset(page, writeClassFolders({ perClass: { train: 8, val: 4 } }));
  await configureTinyModel(page, {
    model: { backbone_args: undefined, freeze_backbone: true },
    trainer: { max_epochs: 2 },
  });
  await button(page, 'Try several').click();

  await test.step('the queue goes on past a failure, and ranks the rest', async () => {
    for (const name of ['test_resnet', 'hf-hub:nobody/nothing', 'test_efficientnet']) {
      await page.getByRole('searchbox', { name: 'Find a backbone' }).fill(name);
      await page.getByRole('list', { name: 'Backbones to try' }).getByText(name, { exact: true }).click();
    }
    await button(page, 'Train 3 backbones').click();
    await expect(rows('Ranking')).toHaveCount(3);
    await expect(button(page, 'Train 3 backbones')).toBeVisible();
    await button(page, 'Parameters').click();
    await expect(rows('Ranking')).toHaveText(ranking);
    await expectAccessible(page);
  });

  await test.step('curves and differences', async () => {
    await button(page, 'Compare their curves').click();
    await expect(page.getByRole('figure', { name: /of the chosen runs/ }).locator('.chart-line')).toHaveCount(2);
    await expect(rows('Options that differ')).toHaveText([/%test_resnet$/, /%test_efficientnet$/]);
    await expect(page.getByRole('group', { name: 'Options that differ' }).locator('code')).toHaveText([
      'model.backbone',
    ]);
    await expect(page.getByText(/Runs take [\d.]+ MB/)).toBeVisible();
    for (const [colorScheme, width] of [
      ['dark', 390],
      ['light', 1440],
    ] as const) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 900 });
      await expectAccessible(page);
    }
  });

  await test.step('rename, config and logs', async () => {
    const name = '<b>=first</b>';
    await act(page, 'colours run 1', 'Rename');
    await page.getByRole('textbox', { name: 'Name' }).fill(name);
    await page.keyboard.press('Enter');
    await act(page, name, 'Show the config');
    await expect(page.getByRole('group', { name: 'YAML' })).toContainText('backbone: test_resnet');
    await page.getByRole('tab', { name: 'Library code' }).click();
    await expect(page.getByRole('group', { name: 'Library code' })).toContainText(
      "new AutoTrainer({ maxEpochs: 2, accelerator: 'cpu' })",
    );
    await expectAccessible(page);
    await button(page, 'Close').click();
    await act(page, name, 'Download');
    const lines = readFileSync(await downloadWith(page, 'Download CSV'), 'utf8')
      .trim()
      .split('\n');
    expect(lines).toEqual([
      expect.stringContaining('val/accuracy'),
      expect.stringMatching(/^0,3,/),
      expect.stringMatching(/^1,6,/),
    ]);
    await button(page, 'Close').click();
  });

  await test.step('a clone gets a name of its own', async () => {
    await act(page, 'colours run 2', 'Clone');
    await expect(heading(page, 'Model')).toBeVisible();
    await expect(page.getByText(/^test_efficientnet/).first()).toBeVisible();
    await button(page, 'Start training').click();
    await expectFinished(page);
    await expect(page).toHaveTitle(/colours run 1/);
  });

  await test.step('after a reload the ranking is kept, and runs can be deleted and opened', async () => {
    await goTo(page, 'Queue');
    await page.reload();
    await button(page, 'Parameters').click();
    await expect(rows('Ranking')).toHaveText(ranking);
    await goTo(page, 'Runs');
    await act(page, 'colours run 2', 'Delete');
    await button(page, 'Delete').click();
    await expect(rows('Saved runs')).toHaveText([/colours run 1/, /<b>=first<\/b>/]);
    await act(page, '<b>=first</b>', 'Open the model');
    await expect(page).toHaveURL(/evaluate/);
  });
});
