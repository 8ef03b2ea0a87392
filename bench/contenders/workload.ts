import * as tf from '@tensorflow/tfjs';
import { createBackbone, ImageClassifier, type LabelledBox, ObjectDetector, type TaskModule } from '../../src';
import type { HostTensor } from '../../src/common/host-tensor';
import { Random } from '../../src/common/random';
import { type ClassificationBatch, createBatch, type DetectionBatch } from '../../src/data/loading/batch';
import { createPreprocessing } from '../../src/data/transforms/preprocessing';
import { BatchNorm2d, freezeBatchNormStatistics } from '../../src/nn';
import { type BenchCase, CLASS_COUNT } from '../cases';

/** The images that every contender trains on, NHWC. */
export function pixelsOf({ batch, size }: Pick<BenchCase, 'batch' | 'size'>): Float32Array<ArrayBuffer> {
  const random = new Random(1);
  return new Float32Array(batch * size * size * 3).map(() => random.normal());
}

export function classificationBatch({ batch, size }: BenchCase): ClassificationBatch {
  const labels = Array.from({ length: batch }, (_, index) => index % CLASS_COUNT);
  const oneHot = labels.map((label) => Array.from({ length: CLASS_COUNT }, (_, index) => Number(index === label)));
  const images = tf.tensor4d(pixelsOf({ batch, size }), [batch, size, size, 3]);
  return createBatch({ images, targets: tf.tensor2d(oneHot), samples: [], index: 0 });
}

function detectionBatch(benchCase: BenchCase): DetectionBatch {
  const random = new Random(1);
  const box = (_: unknown, index: number): LabelledBox => {
    const [x, y, width, height] = [0, 0, 0.1, 0.1].map((least) => benchCase.size * random.uniform(least, 0.5));
    return { corners: [x, y, x + width, y + height], label: index % CLASS_COUNT };
  };
  const targets = Array.from({ length: benchCase.batch }, () => Array.from({ length: 12 }, box));
  return { ...classificationBatch(benchCase), targets };
}

const TASKS = {
  classification: { create: (options) => new ImageClassifier(options), batch: classificationBatch },
  detection: {
    create: (options) => new ObjectDetector({ ...options, fpnChannels: 64, headNumConvs: 2 }),
    batch: detectionBatch,
  },
} satisfies Record<
  BenchCase['task'],
  { create(options: { backbone: string; pretrained: boolean }): TaskModule; batch: unknown }
>;

/** Tabtrain's own model, with random weights. */
export async function buildModel({ backbone, size: imageSize, task }: BenchCase): Promise<TaskModule> {
  const model: TaskModule = TASKS[task].create({ backbone, pretrained: false });
  const { spec } = await createBackbone(backbone, { pretrained: false, imageSize });
  const classes = Array.from({ length: CLASS_COUNT }, (_, index) => String(index));
  await model.build({ classes, multiLabel: false, preprocessing: createPreprocessing(imageSize, {}), backbone: spec });
  return model;
}

/** A ResNet's branches start at zero, which would hide their mistakes from the comparison of losses. */
function seed(model: TaskModule): TaskModule {
  for (const module of model.reseed(1).namedModules().values()) {
    if (module instanceof BatchNorm2d) module.weight.write(new Float32Array(module.weight.size).fill(1));
  }
  return model;
}

/** What Tabtrain's model starts from, in the order of use and in PyTorch's layouts, for the other frameworks. */
export async function startingWeights(benchCase: BenchCase): Promise<HostTensor[]> {
  const model = seed(await buildModel(benchCase));
  const weights = await Promise.all([...model.namedParameters().values()].map((parameter) => parameter.read()));
  model.dispose();
  return weights;
}

/** The model's training loss on one batch, which stays on the GPU. */
export function modelLoss(model: TaskModule, benchCase: BenchCase): () => tf.Scalar {
  const batch = TASKS[benchCase.task].batch(benchCase);
  freezeBatchNormStatistics(seed(model).train(), benchCase.frozenStatistics ?? false);
  return () => {
    const output = model.trainingStep(batch);
    return output instanceof tf.Tensor ? output : output.loss;
  };
}
