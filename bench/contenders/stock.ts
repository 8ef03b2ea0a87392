// Stock TF.js on its own WebGPU backend. It has no AdamW, so it runs Adam, which does a little less.
import * as tf from '@tensorflow/tfjs';
import type { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import { type HostTensor, permute } from '../../src/common/host-tensor';
import { type BenchCase, CLASS_COUNT, LEARNING_RATE } from '../cases';
import type { Contender } from '../timing';
import { ARCHITECTURES, type Layers } from './architectures';
import { buildModel, classificationBatch, modelLoss, startingWeights } from './workload';

type Node = tf.SymbolicTensor;

const apply = (layer: tf.layers.Layer, input: Node | Node[]): Node => layer.apply(input) as Node;

/** TF.js's `same` pads one side more at stride 2, which would be another network than timm's. */
const padded = (x: Node, kernel: number, strides: number): [Node, 'same' | 'valid'] =>
  strides === 1 || kernel === 1 ? [x, 'same'] : [apply(tf.layers.zeroPadding2d({ padding: kernel >> 1 }), x), 'valid'];

/** In the order of their use. Each has its trainable weights in timm's order. */
const weighted: tf.layers.Layer[] = [];
const applyWeighted = (layer: tf.layers.Layer, input: Node): Node => (weighted.push(layer), apply(layer, input));

const LAYERS: Layers<Node> = {
  convNorm(input, kernelSize, strides, filters) {
    const [x, padding] = padded(input, kernelSize, strides);
    const options = { kernelSize, strides, padding, useBias: false };
    const layer = filters ? tf.layers.conv2d({ ...options, filters }) : tf.layers.depthwiseConv2d(options);
    const convolved = applyWeighted(layer, x);
    return applyWeighted(tf.layers.batchNormalization({ epsilon: 1e-5, momentum: 0.9 }), convolved);
  },
  relu: (x) => apply(tf.layers.activation({ activation: 'relu' }), x),
  relu6: (x) => apply(tf.layers.activation({ activation: 'relu6' }), x),
  // Zeros do for padding, since a ReLU comes first.
  maxPool: (x) => apply(tf.layers.maxPooling2d({ poolSize: 3, strides: 2 }), padded(x, 3, 2)[0]),
  residual: (x, branch, shortcut) => apply(tf.layers.add(), [branch(x), shortcut(x)]),
  classify: (x) =>
    applyWeighted(tf.layers.dense({ units: CLASS_COUNT }), apply(tf.layers.globalAveragePooling2d({}), x)),
};

function layersLoss(benchCase: BenchCase, weights: HostTensor[]): () => tf.Scalar {
  const inputs = tf.input({ shape: [benchCase.size, benchCase.size, 3] });
  const model = tf.model({ inputs, outputs: ARCHITECTURES[benchCase.backbone](LAYERS, inputs) });
  weighted
    .flatMap((layer) => layer.trainableWeights)
    .forEach((variable, index) => {
      const weight = weights[index];
      const axes = { 1: [0], 2: [1, 0], 4: [2, 3, 1, 0] }[weight.shape.length]!;
      tf.tidy(() => void variable.write(tf.tensor(permute(weight, axes).data, variable.shape as number[])));
    });
  const { images, targets } = classificationBatch(benchCase);
  return () => tf.losses.softmaxCrossEntropy(targets, model.apply(images, { training: true }) as tf.Tensor);
}

export async function stockContender(benchCase: BenchCase): Promise<Contender> {
  // Building a model starts Tabtrain's backend, so the stock one is chosen after it, and before any tensor is made.
  const model = benchCase.baseline === 'ops' ? await buildModel(benchCase) : undefined;
  const weights = model ? [] : await startingWeights(benchCase);
  if (!(await tf.setBackend('webgpu'))) throw new Error("TF.js's WebGPU backend did not start.");
  const computeLoss = model ? modelLoss(model, benchCase) : layersLoss(benchCase, weights);
  const optimizer = tf.train.adam(LEARNING_RATE, 0.9, 0.999, 1e-8);
  const variables = model?.trainableVariables();
  const backend = tf.backend() as WebGPUBackend;
  let loss: tf.Scalar | undefined;
  return {
    step() {
      loss?.dispose();
      loss = optimizer.minimize(computeLoss, true, variables)!;
    },
    flush() {
      backend.ensureCommandEncoderReady();
      backend.endComputePassEncoder();
      backend.submitQueue();
    },
    loss: async () => (await loss!.data())[0],
  };
}
