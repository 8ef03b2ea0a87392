// How parameters start when no weights are loaded. Shapes are in PyTorch's layout, and names follow torch.nn.init.
import { sizeOf } from '../common/host-tensor';
import type { Random } from '../common/random';

export type Initializer = (shape: number[], random: Random) => Float32Array;

function sample(shape: number[], draw: () => number): Float32Array {
  const values = new Float32Array(sizeOf(shape));
  for (let index = 0; index < values.length; index++) values[index] = draw();
  return values;
}

export function constant(value: number): Initializer {
  return (shape) => new Float32Array(sizeOf(shape)).fill(value);
}

export const zeros: Initializer = constant(0);
export const ones: Initializer = constant(1);

export function uniform(bound: number): Initializer {
  return (shape, random) => sample(shape, () => random.uniform(-bound, bound));
}

/** Also stands for timm's `trunc_normal_`, whose cut at 2 lies a hundred deviations out. */
export function normal(deviation: number): Initializer {
  return (shape, random) => sample(shape, () => random.normal() * deviation);
}

/** He's initialisation by fan-out, as timm gives convolutions. */
export function kaimingNormal(groups = 1): Initializer {
  return (shape, random) => normal(Math.sqrt((2 * groups * shape[1]) / sizeOf(shape)))(shape, random);
}

/** PyTorch's default for the weights and biases of convolutions and linear layers. */
export function fanInUniform(fanIn: number): Initializer {
  return uniform(1 / Math.sqrt(fanIn));
}
