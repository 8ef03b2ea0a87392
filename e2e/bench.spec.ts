import { expect, expectAccessible, test } from './helpers/studio';

test('the benchmark page times a step and offers the result @long', async ({ page, context }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.goto('bench.html');
  for (const name of [
    'resnet18',
    'convnext_atto',
    'vit_tiny_patch16_224',
    'fcos_mobilenetv2_035',
    'Compare with stock TF.js and jax-js',
  ]) {
    await page.getByText(name, { exact: true }).click();
  }
  await page.getByRole('button', { name: 'Run the benchmark' }).click();
  await page.getByRole('button', { name: 'Copy the result' }).click();
  await expect(page.getByRole('button', { name: 'Copied' })).toBeVisible();
  await expectAccessible(page);

  const counted = page.getByRole('group', { name: /Counted at the WebGPU API/ }).getByRole('cell');
  const [, dispatches, , megabytes, stalls] = (await counted.allTextContents()).map((text) => parseFloat(text));
  expect(dispatches).toBeGreaterThan(100);
  expect(dispatches).toBeLessThanOrEqual(600);
  expect(megabytes).toBeLessThanOrEqual(150);
  expect(stalls).toBe(0);
  const report = await page.evaluate(() => navigator.clipboard.readText());
  expect(report).toMatch(/GFLOP\/s.*The self-check passed[\s\S]*\| mobilenetv2_100 \|/);
  expect(report).toContain('The default workload was left out');
  expect(report).not.toContain('did not run as they should');
});
