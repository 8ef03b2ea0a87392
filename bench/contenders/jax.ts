// jax-js with the whole step under one `jit`. It keeps no running statistics, which spares it a little work.
import { blockUntilReady, defaultDevice, init, jit, lax, nn, numpy as np, tree, valueAndGrad } from '@jax-js/jax';
import { sizeOf } from '../../src/common/host-tensor';
import { Random } from '../../src/common/random';
import { type BenchCase, CLASS_COUNT, LEARNING_RATE, WEIGHT_DECAY } from '../cases';
import type { Contender } from '../timing';
import { ARCHITECTURES, type Layers } from './architectures';

type State = Record<'weights' | 'means' | 'squares', np.Array[]>;

const random = new Random(1);

function normal(shape: number[], deviation: number): np.Array {
  return np.array(new Float32Array(sizeOf(shape)).map(() => random.normal() * deviation)).reshape(shape);
}

/** Walks the architecture with channel counts for tensors, making the weights in the order of their use. */
function initialWeights(backbone: string): np.Array[] {
  const weights: np.Array[] = [];
  const same = (channels: number): number => channels;
  const layers: Layers<number> = {
    convNorm(inputs, kernel, _stride, channels) {
      const shape = [channels ?? inputs, channels ? inputs : 1, kernel, kernel];
      weights.push(
        normal(shape, Math.sqrt((2 * shape[0]) / sizeOf(shape))),
        np.ones([shape[0], 1, 1]),
        np.zeros([shape[0], 1, 1]),
      );
      return shape[0];
    },
    relu: same,
    relu6: same,
    maxPool: same,
    residual: (inputs, branch, shortcut) => Math.max(branch(inputs), shortcut(inputs)),
    classify: (inputs) => weights.push(normal([inputs, CLASS_COUNT], 0.01), np.zeros([CLASS_COUNT])),
  };
  ARCHITECTURES[backbone](layers, 3);
  return weights;
}

function layersOver(weights: np.Array[]): Layers<np.Array> {
  let used = 0;
  const next = (): np.Array => weights[used++];
  const channelMean = (x: np.Array): np.Array => x.mean([0, 2, 3], { keepdims: true });
  return {
    convNorm(x, kernel, stride, channels) {
      const pad: [number, number] = [kernel >> 1, kernel >> 1];
      const y = lax.convGeneralDilated(x, next(), [stride, stride], [pad, pad], {
        featureGroupCount: channels ? 1 : x.shape[1],
      });
      const centred = y.ref.sub(channelMean(y));
      const deviation = np.sqrt(channelMean(np.square(centred.ref)).add(1e-5));
      return centred.div(deviation).mul(next()).add(next());
    },
    relu: (x) => nn.relu(x),
    relu6: (x) => nn.relu6(x),
    // Zeros do for padding, since a ReLU comes first.
    maxPool: (x) =>
      lax.reduceWindow(
        np.pad(x, [
          [0, 0],
          [0, 0],
          [1, 1],
          [1, 1],
        ]),
        np.max,
        [3, 3],
        [2, 2],
      ),
    residual: (x, branch, shortcut) => branch(x.ref).add(shortcut(x)),
    classify: (x) => np.dot(x.mean([2, 3]), next()).add(next()),
  };
}

export async function jaxContender({ backbone, batch, size }: BenchCase): Promise<Contender> {
  if (!(await init('webgpu')).includes('webgpu')) throw new Error("jax-js's WebGPU backend did not start.");
  defaultDevice('webgpu');
  const lossOf = (weights: np.Array[], images: np.Array, targets: np.Array): np.Array =>
    nn
      .logSoftmax(ARCHITECTURES[backbone](layersOver(weights), images))
      .mul(targets)
      .sum()
      .div(-batch);
  const update = jit(({ weights, means, squares }: State, images: np.Array, targets: np.Array, rate: np.Array) => {
    const [loss, gradients] = valueAndGrad(lossOf)(tree.ref(weights), images, targets);
    const next: State = { weights: [], means: [], squares: [] };
    gradients.forEach((gradient, index) => {
      const mean = means[index].mul(0.9).add(gradient.ref.mul(0.1));
      const square = squares[index].mul(0.999).add(np.square(gradient).mul(0.001));
      const change = mean.ref.div(np.sqrt(square.ref).add(1e-8)).mul(rate.ref);
      next.weights.push(weights[index].mul(1 - LEARNING_RATE * WEIGHT_DECAY).sub(change));
      next.means.push(mean);
      next.squares.push(square);
    });
    rate.dispose();
    return { loss, next };
  });

  const weights = initialWeights(backbone);
  const zeros = (): np.Array[] => weights.map(({ shape }) => np.array(new Float32Array(sizeOf(shape))).reshape(shape));
  const images = normal([batch, 3, size, size], 1);
  const targets = nn.oneHot(
    np.array(Int32Array.from({ length: batch }, (_, index) => index % CLASS_COUNT)),
    CLASS_COUNT,
  );
  let state: State = { weights, means: zeros(), squares: zeros() };
  let loss: np.Array | undefined;
  let steps = 0;
  return {
    step() {
      steps++;
      loss?.dispose();
      const rate = np.array((LEARNING_RATE * Math.sqrt(1 - 0.999 ** steps)) / (1 - 0.9 ** steps));
      ({ loss, next: state } = update(state, images.ref, targets.ref, rate));
    },
    // jax-js is lazy, and sends nothing until a result is asked for.
    flush: () => blockUntilReady([loss!, state]),
    loss: async () => (await loss!.data())[0],
  };
}
