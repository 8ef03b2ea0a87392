import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { writeClassFolders } from './helpers/datasets';
import {
  button,
  configureRun,
  downloadWith,
  expect,
  expectAccessible,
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

test('queues backbones, then compares and manages their runs', async ({ page }) => {
  const rows = (table: string) => page.getByRole('group', { name: table }).locator('tbody tr');
  await openStudio(page);
  await goTo(page, 'Runs');
  await expect(heading(page, 'No runs yet')).toBeVisible();
  await openDataset(page, writeClassFolders({ perClass: { train: 8, val: 4 } }));
  await configureRun(page, { epochs: 2 });
  await goTo(page, 'Runs');

  await test.step('the queue goes on past a failure, and ranks the rest', async () => {
    for (const name of ['test_resnet', 'hf-hub:nobody/nothing', 'test_efficientnet']) {
      await page.getByRole('searchbox', { name: 'Find a backbone' }).fill(name);
      await page.getByRole('list', { name: 'Backbones to try' }).getByText(name, { exact: true }).click();
    }
    await button(page, 'Train 3 backbones').click();
    await expect(button(page, 'Stop the queue')).toBeVisible();
    await expect(button(page, 'Train 3 backbones')).toBeVisible({ timeout: 280_000 });
    await button(page, 'Parameters').click();
    await expect(rows('Ranking')).toHaveText([/^1test_efficientnet.*%.*K\d/, /^2test_resnet.*%.*K\d/, /nothingFailed/]);
  });

  await test.step('curves and differences', async () => {
    await expect(page.getByRole('figure', { name: /of the chosen runs/ }).locator('.recharts-line')).toHaveCount(2);
    await expect(rows('Options that differ')).toHaveText(['model.backbonetest_resnettest_efficientnet']);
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
    await act(page, 'colours-test_resnet', 'Rename');
    await page.getByRole('textbox', { name: 'Name' }).fill(name);
    await page.keyboard.press('Enter');
    await act(page, name, 'Show the config');
    await expect(page.getByRole('group', { name: 'YAML' })).toContainText('backbone: test_resnet');
    await page.getByRole('tab', { name: 'Library code' }).click();
    await expect(page.getByRole('group', { name: 'Library code' })).toContainText('new AutoTrainer({ maxEpochs: 2 })');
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

  await test.step('clone, and after a reload delete and open', async () => {
    await act(page, 'colours-test_efficientnet', 'Clone');
    await expect(page.getByText(/^test_efficientnet/).first()).toBeVisible();
    await expect(heading(page, 'Model')).toBeVisible();
    await goTo(page, 'Runs');
    await page.reload();
    await act(page, 'colours-test_efficientnet', 'Delete');
    await button(page, 'Delete').click();
    await expect(rows('Saved runs')).toHaveText([/<b>=first<\/b>/]);
    await act(page, '<b>=first</b>', 'Open the model');
    await expect(page).toHaveURL(/evaluate/);
  });
});
