// Measures the default recipe in the built studio. It takes many minutes: run it with `npm run accuracy:flowers`.
import path from 'node:path';
import { serveFolder, testDataRoot } from '../scripts/test-data.mjs';
import { writeFile } from './helpers/datasets';
import { button, drop, expect, expectFinished, figure, goTo, openDataset, openStudio, test } from './helpers/studio';

const TARGET = 0.84;
const { seeds, precision } = JSON.parse(process.env.ACCURACY_OPTIONS!);

const configFor = (seed) => `
model: { class_path: autotimm.ImageClassifier, init_args: { backbone: 'hf-hub:local/mobilenetv2_035.tm' } }
data: { class_path: autotimm.ImageDataModule, init_args: { image_size: 128 } }
trainer: { seed: ${seed}, precision: ${precision} }
`;

const savedHistory = (page, seed) =>
  page.evaluate(async (wanted) => {
    const resultOf = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await resultOf(indexedDB.open('tabtrain-runs'));
    const runs = await resultOf(database.transaction('runs').objectStore('runs').getAll());
    return runs.find(({ record }) => record.settings.seed === wanted)?.record.history ?? [];
  }, seed);

/** Prints each epoch as it is saved, until the run has ended. */
async function logEpochs(page, seed, ending) {
  let logged = 0;
  const timer = setInterval(async () => {
    const history = await savedHistory(page, seed).catch(() => []);
    for (const { epoch, metrics, seconds } of history.slice(logged)) {
      console.log(`seed ${seed}, epoch ${epoch}: ${metrics['val/accuracy'].toFixed(3)} after ${Math.round(seconds)} s`);
    }
    logged = Math.max(logged, history.length);
  }, 30_000);
  await ending.finally(() => clearInterval(timer));
}

test(`the default recipe reaches ${TARGET} on flowers`, async ({ context }) => {
  test.setTimeout(0);
  const hub = await serveFolder(path.join(testDataRoot, 'hub'));
  const accuracies = [];
  try {
    for (const seed of seeds) {
      const page = await context.newPage();
      await openStudio(page, { hub: hub.url });
      await openDataset(page, path.join(testDataRoot, 'datasets/flowers'));
      await drop(page, writeFile('flowers.yaml', configFor(seed)));
      await expect(page.getByRole('textbox', { name: 'Image size', exact: true })).toHaveValue('128');
      await button(page, 'Start training').click();
      await logEpochs(page, seed, expectFinished(page, 0));

      // This screen runs the kept model again, so the figure does not rest on the trainer's own bookkeeping.
      await goTo(page, 'Evaluate');
      const accuracy = parseFloat(await figure(page, 'Accuracy').innerText({ timeout: 600_000 })) / 100;
      const history = await savedHistory(page, seed);
      const best = history.findLast(({ improved }) => improved);
      expect(accuracy).toBeCloseTo(best.metrics['val/accuracy'], 2);
      accuracies.push(best.metrics['val/accuracy']);
      const curve = history.map(({ metrics }) => metrics['val/accuracy'].toFixed(3)).join(' ');
      console.log(`seed ${seed}: kept ${accuracy.toFixed(3)} from epoch ${best.epoch}; by epoch ${curve}`);
      await page.close();
    }
  } finally {
    hub.close();
  }
  const mean = accuracies.reduce((sum, value) => sum + value) / accuracies.length;
  console.log(`mean at precision ${precision}: ${mean.toFixed(3)}`);
  expect(mean).toBeGreaterThanOrEqual(TARGET);
});
