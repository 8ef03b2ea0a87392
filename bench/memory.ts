import * as tf from '@tensorflow/tfjs';
import { AutoTrainer, generateSampleDataset, ImageClassifier, ImageDataModule } from '../src';
import { type Precision, synchronize } from '../src/gpu';
import type { BenchCase } from './cases';
import { tabtrainContender } from './contenders/tabtrain';
import { counts, memory } from './counters';

export interface EpochMemory {
  step: number;
  bytes: number;
  buffersCreated: number;
  tensors: number;
}

/** The most bytes in GPU buffers during a first training step. */
export async function stepMemory(benchCase: BenchCase, precision: Precision): Promise<number> {
  (await tabtrainContender({ ...benchCase, precision })).step();
  await synchronize();
  return memory.peakBytes;
}

/** Memory after each epoch of a real run of 500 steps, each epoch with a short last batch and a validation. */
export async function memoryByEpoch(): Promise<EpochMemory[]> {
  const epochs: EpochMemory[] = [];
  const onEpochEnd = ({ step }: { step: number }): void =>
    void epochs.push({
      step,
      bytes: memory.bytes,
      buffersCreated: counts.buffersCreated,
      tensors: tf.memory().numTensors,
    });
  const data = new ImageDataModule({
    source: await generateSampleDataset('shapes', { count: 441 }),
    imageSize: 32,
    batchSize: 8,
  });
  const model = new ImageClassifier({ backbone: 'test_resnet', pretrained: false, lr: 1e-3 });
  await new AutoTrainer({ maxEpochs: 10, callbacks: [{ onEpochEnd }] }).fit(model, data);
  return epochs;
}
