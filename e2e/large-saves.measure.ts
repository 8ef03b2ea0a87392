// Quick epochs of ViT-B on the recording adapter, which save a gigabyte each. Run it with `npm run test:saves`.
import { readFileSync, statSync } from 'node:fs';
import { chromium, expect, test, type BrowserContext, type Page } from '@playwright/test';
import { useRecordingGpu as recordGpuOf } from '../src/testing/recording-gpu.mjs';
import { readBackNoise } from '../src/training/runs/testing/read-back-noise.mjs';
import { killCommands, tabtrain } from './helpers/command-line';
import { writeClassFolders, writeFile } from './helpers/datasets';
import { button, drop, expectFinished, openDataset, openStudio } from './helpers/studio';

const EPOCHS = Number(process.env.EPOCHS ?? 50);
const BACKBONE = 'vit_base_patch16_224';
/** Its 85.8 million parameters as float32. */
const WEIGHT_BYTES = 343e6;
const TIMEOUT = 120_000 * (EPOCHS + 5);
const CONFIG = `
model: { backbone: ${BACKBONE}, pretrained: false, lr: 1e-4 }
data: { image_size: 224, batch_size: 12 }
trainer: { max_epochs: ${EPOCHS} }
`;
const writeImages = () => writeClassFolders({ perClass: { train: 4, val: 1 } });

test.setTimeout(TIMEOUT);
test.afterEach(killCommands);

async function inProfile(profile: string, work: (page: Page, context: BrowserContext) => Promise<void>) {
  const { launchOptions, baseURL, viewport } = test.info().project.use;
  const options = { baseURL, viewport, serviceWorkers: 'block' } as const;
  const context =
    profile === 'private'
      ? await (await chromium.launch(launchOptions)).newContext(options)
      : await chromium.launchPersistentContext('', { ...launchOptions, ...options });
  try {
    context.setDefaultTimeout(300_000);
    await recordGpuOf(context);
    await work(await context.newPage(), context);
  } finally {
    await (context.browser() ?? context).close();
  }
}

/** Serves the script-tag build beside the studio, so that it sees the same stored runs. */
async function loadLibrary(page: Page, context: BrowserContext) {
  await context.route('**/library/*', (route) => {
    const name = route.request().url().split('/').at(-1);
    return route.fulfill(
      name === 'page' ? { contentType: 'text/html', body: '' } : { path: `${process.env.TABTRAIN_DIST}/lib/${name}` },
    );
  });
  await page.goto('library/page');
  await page.evaluate(`import('./browser.js').then((library) => void (globalThis.library = library))`);
}

async function expectStoredRun(page: Page) {
  const stored = await page.evaluate(async () => {
    const { BrowserRunStore, loadFromCheckpoint } = (globalThis as any).library;
    const store = new BrowserRunStore();
    const [{ id, status, state }] = await store.list();
    const last = await store.readFile(id, 'last');
    const { backbone } = (await loadFromCheckpoint(last)).config;
    return { status, epoch: state.epoch, backbone, bytes: last.size };
  });
  expect(stored).toMatchObject({ status: 'finished', epoch: EPOCHS, backbone: BACKBONE });
  expect(stored.bytes).toBeGreaterThan(WEIGHT_BYTES);
}

for (const profile of ['private', 'on disk']) {
  test(`the library keeps its run in a profile that is ${profile}`, () =>
    inProfile(profile, async (page, context) => {
      await loadLibrary(page, context);
      await page.evaluate(readBackNoise);
      const outcome = await page.evaluate(
        async ([backbone, maxEpochs]) => {
          const { library } = globalThis as any;
          const notices: string[] = [];
          const trainer = new library.AutoTrainer({
            maxEpochs,
            store: new library.BrowserRunStore(),
            callbacks: [{ onNotice: ({ code, message }) => code.startsWith('storage') && notices.push(message) }],
          });
          const model = new library.ImageClassifier({ backbone, pretrained: false, lr: 1e-4 });
          const source = await library.generateSampleDataset('shapes', { count: 15 });
          const { status } = await trainer.fit(model, new library.ImageDataModule({ source, imageSize: 224 }));
          return { status, notices, bytes: (await (await trainer.checkpoint()).arrayBuffer()).byteLength };
        },
        [BACKBONE, EPOCHS],
      );
      expect(outcome).toMatchObject({ status: 'finished', notices: [] });
      expect(outcome.bytes).toBeGreaterThan(WEIGHT_BYTES);
      await expectStoredRun(page);
    }));

  test(`the studio keeps its run in a profile that is ${profile}`, () =>
    inProfile(profile, async (page, context) => {
      await openStudio(page);
      await openDataset(page, writeImages());
      await drop(page, writeFile('large.yaml', CONFIG));
      await expect(page.getByText('These options come from large.yaml')).toBeVisible();
      for (const worker of page.workers()) await worker.evaluate(readBackNoise);
      await button(page, 'Start training').click();
      await expectFinished(page, TIMEOUT);
      await expect(page.getByText('could not be saved')).toBeHidden();
      await loadLibrary(page, context);
      await expectStoredRun(page);
    }));
}

test('the command line keeps its run', async () => {
  const config = writeFile('large.yaml', CONFIG);
  const { stderr } = await tabtrain(['fit', '--config', config, '--data.data_dir', writeImages(), '--out', 'run']);
  expect(stderr).not.toContain('could not be saved');
  const at = (name: string) => test.info().outputPath('run', name);
  expect(JSON.parse(readFileSync(at('.run/run.json'), 'utf8')).record.state.epoch).toBe(EPOCHS);
  for (const name of ['best', 'last']) expect(statSync(at(`${name}.safetensors`)).size).toBeGreaterThan(WEIGHT_BYTES);
});
