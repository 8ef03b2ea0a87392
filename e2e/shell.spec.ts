import { gzipSync } from 'node:zlib';
import { serve } from './helpers/servers';
import {
  button,
  expect,
  expectAccessible,
  expectFinished,
  figure,
  goTo,
  heading,
  openStudio,
  test,
} from './helpers/studio';

test('the first screen needs at most 200 KB of gzipped JavaScript, and no worker', async ({ page, context }) => {
  const scripts: Promise<Buffer>[] = [];
  context.on('response', (response) => response.url().endsWith('.js') && scripts.push(response.body()));
  await openStudio(page);
  await page.waitForLoadState('networkidle');
  await expect(button(page, 'Choose a folder')).toBeVisible();
  const bytes = (await Promise.all(scripts)).reduce((sum, script) => sum + gzipSync(script).length, 0);
  console.log(`First screen: ${Math.round(bytes / 1000)} KB of gzipped JavaScript`);
  expect(bytes).toBeGreaterThan(30_000);
  expect(bytes).toBeLessThanOrEqual(200_000);
  expect(page.workers()).toEqual([]);
  await expectAccessible(page);
});

test('the page can contact no other origin and run no inline script', async ({ browser, baseURL }) => {
  let contacted = false;
  const other = await serve((_, response) => void response.end(String((contacted = true))));
  // Not the usual page, which fails a test that breaks the policy.
  const page = await browser.newPage({ baseURL, serviceWorkers: 'block' });
  await openStudio(page);
  const outcome = await page.evaluate(async (url) => {
    document.head.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
    return { fetched: await fetch(url, { mode: 'no-cors' }).then(Boolean, () => false), ran: 'ran' in window };
  }, other.url);
  expect({ ...outcome, contacted }).toEqual({ fetched: false, ran: false, contacted: false });
  await page.close();
  other.close();
});

test('the sample trains with the keyboard alone, and with no hub @long', async ({ page, context }) => {
  const hubRequests: string[] = [];
  context.on('request', (request) => request.url().includes('/no-hub') && hubRequests.push(request.url()));
  const tabTo = async (name: string | RegExp) => {
    await expect(button(page, name)).toBeVisible();
    for (let presses = 0; presses < 40; presses++) {
      await page.keyboard.press('Tab');
      if (await button(page, name).evaluate((element) => element === document.activeElement))
        return page.keyboard.press('Enter');
    }
    throw new Error(`Tab never reached ${name}.`);
  };
  await openStudio(page);
  await tabTo(/Classify shapes/);
  await tabTo('Start training');
  await expectFinished(page);
  expect(parseFloat(await figure(page, 'Validation accuracy').innerText())).toBeGreaterThan(85);
  await tabTo('Evaluate the model');
  await expect(page).toHaveURL(/#\/evaluate$/);
  expect(hubRequests).toEqual([]);
});

test('the theme and the endpoint are remembered, and the token is not', async ({ page }) => {
  await openStudio(page);
  const background = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  const light = await background();
  await button(page, 'Settings').click();
  await page.getByText('Dark', { exact: true }).click();
  await page.getByLabel('Hub endpoint').fill('not an address');
  await button(page, 'Save').click();
  await expect(page.getByRole('alert')).toContainText('must start with https://');
  await expectAccessible(page);
  await page.getByLabel('Hub endpoint').fill('/mirror');
  await page.getByLabel('Access token').fill('hf_example');
  await button(page, 'Save').click();
  await expect(page.getByRole('dialog')).toBeHidden();

  await page.reload();
  await button(page, 'Settings').click();
  expect(await background()).not.toBe(light);
  await expect(page.getByLabel('Hub endpoint')).toHaveValue('/mirror');
  await expect(page.getByLabel('Access token')).toHaveValue('');
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain('hf_example');
});

test('on a phone without WebGPU, it says how to get it, and each empty screen leads on', async ({ page }) => {
  await page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, 'gpu'));
  await page.setViewportSize({ width: 390, height: 844 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await openStudio(page);
  await expectAccessible(page);
  await button(page, /^Device: (WebGL|CPU)/).click();
  await expect(heading(page, 'How to get WebGPU on your GPU')).toBeVisible();
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  for (const screen of ['Model', 'Train', 'Evaluate', 'Export'] as const) {
    await goTo(page, screen);
    await expect(heading(page, screen)).toBeVisible();
    await expect(button(page, 'Add data')).toBeVisible();
  }
  await expectAccessible(page);
  await page.goBack();
  await expect(heading(page, 'Evaluate')).toBeVisible();
});

test('the kept samples of version 1 of the settings and the queue open whole', async ({ page }) => {
  await page.addInitScript(() => {
    localStorage['tabtrain.settings'] =
      '{"state":{"theme":"dark","endpoint":"/kept-hub","hasUnfinishedRun":false,"declinedAt":1790000000000},"version":1}';
    localStorage['tabtrain.queue'] =
      '{"state":{"backbones":["resnet18","resnet50"],"datasetName":"pets","trials":[' +
      '{"backbone":"resnet18","state":"finished","runId":"a1","monitor":{"name":"val/accuracy","mode":"max"},' +
      '"score":0.875,"parameters":11177538,"imagesPerSecond":123},' +
      '{"backbone":"resnet50","state":"failed","error":"The hub did not answer."}]},"version":1}';
  });
  await page.goto('./#/queue');
  await expect(page.locator('html')).toHaveAttribute('data-theme', 'dark');
  await expect(page.getByText(/^On pets\./)).toBeVisible();
  await expect(page.getByRole('checkbox', { name: 'resnet50', exact: true })).toBeChecked();
  await expect(page.getByRole('row', { name: /resnet18/ })).toContainText(/87\.5%.*11\.2.*123/);
  await expect(page.getByRole('row', { name: /resnet50/ })).toContainText('The hub did not answer.');
  await button(page, 'Settings').click();
  await expect(page.getByRole('textbox', { name: 'Hub endpoint' })).toHaveValue('/kept-hub');
});
