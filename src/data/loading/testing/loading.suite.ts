// Times training epochs that read JPEG files against epochs that repeat one batch already on the GPU.
import { expect, it } from 'vitest';
import { initDevice, synchronize } from '../../../gpu';
import { AutoTrainer, ImageClassifier, ImageDataModule } from '../../../index';
import { resample } from '../../images/resample';
import { encodeJpeg } from '../../images/decode-job';
import { pattern } from '../../images/testing/images';

const [IMAGES, ROUNDS] = [96, 3];
const OPTIONS = { imageSize: 64, batchSize: 8, valSplit: 0 };
/** Each round has one epoch of each kind, so that a change in the machine's load meets them all. */
const KINDS = ['bare', 'decoding', 'cached'];

/** 500 x 375, a typical size in ImageNet. Bytes after the end of each file tell the copies apart. */
async function photos() {
  const photo = await encodeJpeg(resample(pattern(125, 94), { width: 500, height: 375 }, 'bicubic'));
  return Array.from({ length: IMAGES }, (_, index) => ({
    path: `${index % 2}/${index}.jpg`,
    file: new Blob([photo, String(index)]),
  }));
}

class TimedData extends ImageDataModule {
  milliseconds = Object.fromEntries(KINDS.map((kind) => [kind, []]));

  async *repeated(batch) {
    for (let index = 0; index < this.batchCount('train'); index++) yield { ...batch, index, dispose() {} };
  }

  async *batches(split, options) {
    const kind = KINDS[(options.epoch ?? 0) % KINDS.length];
    const first = super.batches(split, options);
    const { value: resident } = await first.next();
    await first.return();
    if (kind === 'decoding') this.dispose();
    await synchronize();
    const start = performance.now();
    let served = 0;
    try {
      for await (const batch of kind === 'bare' ? this.repeated(resident) : super.batches(split, options)) {
        served++;
        yield batch;
      }
    } finally {
      // The trainer closes the pass after its last batch, and sooner when it only wants a look at one.
      await synchronize();
      // Epoch 0 compiles the kernels.
      if (options.epoch > 0 && served === this.batchCount('train'))
        this.milliseconds[kind].push(performance.now() - start);
      resident.dispose();
    }
  }
}

it.each(['resnet18', 'mobilenetv2_100'])('%s', async (backbone) => {
  const { description } = await initDevice({ accelerator: 'webgpu' });
  const data = new TimedData({ source: await photos(), ...OPTIONS });
  const model = new ImageClassifier({ backbone, pretrained: false, lr: 1e-4 });
  await new AutoTrainer({ maxEpochs: 1 + KINDS.length * ROUNDS }).fit(model, data);
  model.dispose();
  for (const kind of KINDS) expect(data.milliseconds[kind]).toHaveLength(ROUNDS);
  const rates = KINDS.map((kind) => (1000 * IMAGES) / data.milliseconds[kind].toSorted((a, b) => a - b)[ROUNDS >> 1]);
  const figures = rates.map(
    (rate, index) => `${KINDS[index]} ${rate.toFixed(1)} (${((100 * rate) / rates[0]).toFixed(0)}%)`,
  );
  console.log(`${backbone} on ${description}, median images a second: ${figures.join(', ')}`);
});
