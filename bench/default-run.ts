import { AutoTrainer, generateSampleDataset, ImageClassifier, ImageDataModule } from '../src';
import type { Precision } from '../src/gpu';
import { DEFAULT_WORKLOAD } from './cases';

const IMAGES = 400;

/** Training images a second in the last epoch of a real run, from random weights so that nothing is downloaded. */
export async function imagesPerSecond(precision: Precision): Promise<number> {
  const [{ backbone, batch: batchSize, size }] = DEFAULT_WORKLOAD;
  const source = await generateSampleDataset('shapes', { count: IMAGES, size });
  const data = new ImageDataModule({ source, imageSize: size, batchSize });
  const model = new ImageClassifier({ backbone, pretrained: false, recipe: 'probe_then_finetune' });
  const ends: number[] = [];
  const callbacks = [{ onEpochEnd: () => void ends.push(performance.now()) }];
  await new AutoTrainer({ maxEpochs: 3, precision: precision === '32' ? 32 : precision, callbacks }).fit(model, data);
  return (1000 * data.samples('train').length) / (ends.at(-1)! - ends.at(-2)!);
}
