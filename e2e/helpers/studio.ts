// Drives the studio as a user does. Specs import `test` and `expect` from here.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { test as base, expect, type BrowserContext, type Page } from '@playwright/test';
import { passingColours, weightsOf } from './weights';
import { withDeviceProfile } from '../../src/testing/device-profile.mjs';

export { expect };

const TINY_ARGS = { channels: [4, 4, 4, 8], stem_width: 4 };

/** Collects what a page throws, its breaches of the content security policy and its requests to other machines. */
function watchForFaults(context: BrowserContext) {
  const faults: string[] = [];
  context.on('weberror', (error) => faults.push(String(error.error().stack)));
  context.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  context.on('request', (request) => {
    if (!/^(blob:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url())) faults.push(`Requested ${request.url()}`);
  });
  return faults;
}

/** Puts the form back to its defaults and closes the project. A reload would lose the compiled kernels. */
async function tidyUp(page: Page) {
  await goTo(page, 'Model');
  await button(page, 'Reset everything').click();
  await button(page, 'Projects').click();
  await button(page, 'New project').click();
  await expect(heading(page, 'Drop a folder or a zip')).toBeVisible();
}

/**
 * Any fault fails a test. `warmPage` is one studio tab that tests share, because compiling a network's kernels takes
 * most of a short run. It keeps earlier tests' runs, model and settings: a test that minds, or that reloads, takes `page`.
 */
export const test = base.extend<{ warmPage: Page }, { sharedTab: { page: Page; faults: string[]; isUsed?: boolean } }>({
  context: async ({ context }, run) => {
    const faults = watchForFaults(context);
    await withDeviceProfile(context, () => run(context));
    expect(faults).toEqual([]);
  },
  sharedTab: [
    async ({ browser }, run, { project }) => {
      const { baseURL, serviceWorkers, actionTimeout, contextOptions } = project.use;
      const context = await browser.newContext({ baseURL, serviceWorkers, ...contextOptions });
      context.setDefaultTimeout(actionTimeout!);
      await withDeviceProfile(context, async () =>
        run({ faults: watchForFaults(context), page: await context.newPage() }),
      );
      await context.close();
    },
    { scope: 'worker' },
  ],
  warmPage: async ({ sharedTab, viewport }, run) => {
    const { page, faults, isUsed } = sharedTab;
    await page.setViewportSize(viewport!);
    await (isUsed ? tidyUp(page) : openStudio(page));
    sharedTab.isUsed = true;
    await run(page);
    expect(faults).toEqual([]);
  },
});

/** By default the hub is an empty path of the studio's own server, so no download leaves the machine. */
export async function openStudio(page: Page, { hub = '/no-hub' } = {}) {
  await page.addInitScript((endpoint) => {
    if (location.protocol === 'http:')
      localStorage['tabtrain.settings'] ??= JSON.stringify({ version: 1, state: { endpoint } });
  }, hub);
  await page.goto('./');
  await expect(page.getByRole('navigation', { name: 'Steps' })).toBeVisible();
}

/** Drops files or folders from the disk, as the operating system would. */
export async function drop(page: Page, ...paths: string[]) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: paths, dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'] as const) {
    await session.send('Input.dispatchDragEvent', { type, x: 150, y: 25, data });
  }
  await session.detach();
}

export const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true });
export const heading = (page: Page, name: string | RegExp) => page.getByRole('heading', { name, exact: true });

/** The value of the headline figure with this label. */
export const figure = (page: Page, label: string) =>
  page.locator('.stat', { has: page.getByText(label, { exact: true }) }).locator('.stat-value');

type Screen = 'Data' | 'Label' | 'Model' | 'Train' | 'Evaluate' | 'Try it' | 'Export' | 'Runs' | 'Queue';

export async function goTo(page: Page, screen: Screen) {
  if (screen === 'Label') await goTo(page, 'Data');
  if (screen === 'Queue') await goTo(page, 'Runs');
  if (screen === 'Try it') await goTo(page, 'Evaluate');
  await page.getByRole('link', { name: screen, exact: true }).click();
  await expect(page.getByRole('main')).toHaveAttribute('aria-busy', 'false');
}

/** Drops a dataset and waits until it is open. */
export async function openDataset(page: Page, ...paths: string[]) {
  await drop(page, ...paths);
  await expect(button(page, 'Start training')).toBeVisible();
}

/** Opens a dataset in place of one that the user gave. */
export async function replaceDataset(page: Page, folder: string) {
  await goTo(page, 'Data');
  await drop(page, folder);
  await button(page, 'Replace it').click();
  await expect(heading(page, path.basename(folder))).toBeVisible();
}

export async function chooseHub(page: Page, endpoint: string, token = '') {
  await button(page, 'Settings').click();
  await page.getByLabel('Hub endpoint').fill(endpoint);
  await page.getByLabel('Access token').fill(token);
  await button(page, 'Save').click();
  await expect(page.getByRole('dialog')).toBeHidden();
}

export async function chooseBackbone(page: Page, name: string) {
  await page.getByRole('searchbox', { name: 'Search backbones' }).fill(name);
  await page.getByRole('listbox', { name: 'Backbones' }).getByText(name, { exact: true }).click();
}

/** Fills in the Model screen for a run of seconds, from scratch. */
export async function configureRun(
  page: Page,
  { backbone = 'test_resnet', imageSize = 32, batchSize = 8, epochs = 2, lr = 0.005 } = {},
) {
  await goTo(page, 'Model');
  await chooseBackbone(page, backbone);
  await page.getByText('From scratch', { exact: true }).click();
  const values = { Epochs: epochs, 'Image size': imageSize, 'Batch size': batchSize, 'Learning rate': lr };
  for (const [name, value] of Object.entries(values))
    await page.getByRole('textbox', { name, exact: true }).fill(String(value));
}

export const ENDLESS_EPOCHS = 100_000;

/** Starts a run that outlasts any test, and waits for its first result. */
export async function startEndlessRun(page: Page, { model = {}, trainer = {} } = {}) {
  await configureTinyModel(page, {
    model: { freeze_backbone: true, ...model },
    trainer: { max_epochs: ENDLESS_EPOCHS, ...trainer },
  });
  await button(page, 'Start training').click();
  await expect(figure(page, 'Validation accuracy')).toHaveText(/\d%/);
}

/** Waits for the run to end, and fails with the page's message unless it finished. */
export async function expectFinished(page: Page, timeout?: number) {
  const ending = heading(page, /^Training (finished|failed|stopped)$/);
  await expect(ending).toBeVisible({ timeout });
  expect(await ending.textContent(), (await page.getByRole('alert').allTextContents()).join('\n')).toBe(
    'Training finished',
  );
}

/** Trains a tiny model on the open dataset. */
export async function trainQuickly(page: Page, options: Parameters<typeof configureRun>[1] = {}) {
  await configureRun(page, options);
  await button(page, 'Start training').click();
  await expectFinished(page);
}

/** Gives the studio a backbone of 4,000 parameters, for features that cost next to nothing. */
export async function useTinyBackbone(page: Page) {
  const file = test.info().outputPath('backbone.yaml');
  writeFileSync(
    file,
    `model: {backbone: test_resnet, backbone_args: ${JSON.stringify(TINY_ARGS)}}\ndata: {image_size: 32}`,
  );
  await drop(page, file);
  await expect(page.getByText('The next run will use backbone.yaml')).toBeVisible();
  const weights = test.info().outputPath('tiny.safetensors');
  writeFileSync(
    weights,
    passingColours(
      weightsOf(readFileSync('e2e/fixtures/b78dd07/run/best.safetensors'), 'head.fc.weight', 'head.fc.bias'),
    ),
  );
  await drop(page, weights);
  await expect(page.getByText('The backbone will start from tiny.safetensors')).toBeVisible();
}

/** Sets up a network of 4,000 parameters on the CPU, which compiles no kernels: for tests that are not about training. */
export async function configureTinyModel(
  page: Page,
  { model: { class_path, ...model } = {} as any, data = {}, trainer = {} } = {},
) {
  const file = test.info().outputPath('tiny.yaml');
  const sections = {
    model: {
      backbone: 'test_resnet',
      pretrained: false,
      backbone_args: TINY_ARGS,
      ...model,
    },
    data: { image_size: 16, batch_size: 8, ...data },
    trainer: { accelerator: 'cpu', max_epochs: 1, ...trainer },
  };
  if (class_path) sections.model = { class_path, init_args: sections.model };
  writeFileSync(
    file,
    Object.entries(sections)
      .map(([name, options]) => `${name}: ${JSON.stringify(options)}\n`)
      .join(''),
  );
  await drop(page, file);
  await expect(page.getByText('These options come from tiny.yaml')).toBeVisible();
}

export async function trainTinyModel(page: Page, options: Parameters<typeof configureTinyModel>[1] = {}) {
  await configureTinyModel(page, options);
  await button(page, 'Start training').click();
  await expectFinished(page);
}

/** The paths of the images that a classifier's Evaluate screen scores, if they fit its first page of tiles. */
export async function scoredImages(page: Page) {
  const note = page.getByText(/^of \d+ images$/);
  await expect(note).toBeVisible();
  const mistakes = Number(await figure(page, 'Mistakes').innerText());
  const counts = {
    'Worst mistakes': mistakes,
    'Close calls': Number((await note.innerText()).split(' ')[1]) - mistakes,
  };
  const paths: string[] = [];
  for (const [name, count] of Object.entries(counts)) {
    await page.getByRole('tab', { name }).click();
    const images = page.getByRole('tabpanel', { name }).locator('img');
    await expect(images).toHaveCount(count);
    paths.push(...(await images.evaluateAll((elements: HTMLImageElement[]) => elements.map(({ alt }) => alt))));
  }
  return paths.sort();
}

/** Presses a button that downloads, and returns the path of the file, which keeps its name. */
export async function downloadWith(page: Page, name: string | RegExp) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  const file = test.info().outputPath(download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

/** Downloads the model of one tab, and opens it in another. */
export async function moveCheckpoint(from: Page, to: Page) {
  await goTo(from, 'Export');
  const checkpoint = await downloadWith(from, 'Download checkpoint');
  await openStudio(to);
  await drop(to, checkpoint);
  await expect(heading(to, 'Try it')).toBeVisible();
}

/** axe finds nothing serious or critical, and nothing makes the page scroll sideways. */
export async function expectAccessible(page: Page) {
  // react-aria keeps a spoken message there for seven seconds, by when the button that it names may be gone.
  const { violations } = await new AxeBuilder({ page }).exclude('[data-live-announcer]').setLegacyMode().analyze();
  const grave = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(
    grave.flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`)),
  ).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
}
