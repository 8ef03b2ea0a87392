// jax-js with the whole step under one `jit`. It keeps no running statistics, which spares it a little work.
import { blockUntilReady, defaultDevice, init, jit, lax, nn, numpy as np, tree, valueAndGrad } from '@jax-js/jax';
import { type HostTensor, permute, sizeOf } from '../../src/common/host-tensor';
import { type BenchCase, CLASS_COUNT, LEARNING_RATE, WEIGHT_DECAY } from '../cases';
import type { Contender } from '../timing';
import { ARCHITECTURES, type Layers } from './architectures';
import { pixelsOf, startingWeights } from './workload';

type State = Record<'weights' | 'means' | 'squares', np.Array[]>;

/** From PyTorch's layouts to those that `layersOver` uses. The last two weights are the linear layer's. */
function toJax(weight: HostTensor, index: number, { length }: HostTensor[]): np.Array {
  const { shape, data } = index === length - 2 ? permute(weight, [1, 0]) : weight;
  const isNorm = shape.length === 1 && index < length - 2;
  return np.array(data as Float32Array<ArrayBuffer>).reshape(isNorm ? [shape[0], 1, 1] : shape);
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

export async function jaxContender(benchCase: BenchCase): Promise<Contender> {
  const { backbone, batch, size } = benchCase;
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

  const weights = (await startingWeights(benchCase)).map(toJax);
  const zeros = (): np.Array[] => weights.map(({ shape }) => np.array(new Float32Array(sizeOf(shape))).reshape(shape));
  const pixels = permute({ shape: [batch, size, size, 3], data: pixelsOf(benchCase) }, [0, 3, 1, 2]);
  const images = np.array(pixels.data as Float32Array<ArrayBuffer>).reshape(pixels.shape);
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
    loss: async () => (await loss!.ref.data())[0],
  };
}
