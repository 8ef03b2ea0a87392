// Mixup (Zhang et al., 2018) and CutMix (Yun et al., 2019) as in timm's batch mode: one draw for the batch, and each
// image's partner is the one at the same distance from the other end.
import * as tf from '@tensorflow/tfjs';
import type { Random } from '../../common/random';
import { allocate, type Kernel, launch, usesFusedKernels } from '../../gpu';
import type { Corners } from './layout';

export interface MixOptions {
  mixupAlpha: number;
  cutmixAlpha: number;
}

/** Inside `region`, a pixel takes `share` of its partner. */
export interface Mix {
  region: Corners;
  share: number;
}

/** The logarithm of a gamma variate (Marsaglia and Tsang, 2000). At small shapes the variate itself underflows. */
function logGamma(random: Random, shape: number): number {
  if (shape < 1) return logGamma(random, shape + 1) + Math.log(1 - random.uniform()) / shape;
  const d = shape - 1 / 3;
  for (;;) {
    const x = random.normal();
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(1 - random.uniform()) < (x * x) / 2 + d - d * v + d * Math.log(v)) return Math.log(d * v);
  }
}

function symmetricBeta(random: Random, alpha: number): number {
  return 1 / (1 + Math.exp(logGamma(random, alpha) - logGamma(random, alpha)));
}

/** Undefined when both are off. When both are on, each has an even chance. */
export function drawMix(random: Random, size: number, { mixupAlpha, cutmixAlpha }: MixOptions): Mix | undefined {
  if (mixupAlpha <= 0 && cutmixAlpha <= 0) return undefined;
  if (cutmixAlpha <= 0 || (mixupAlpha > 0 && random.chance(0.5))) {
    return { region: [0, 0, size, size], share: symmetricBeta(random, mixupAlpha) };
  }
  const half = Math.floor((size * Math.sqrt(symmetricBeta(random, cutmixAlpha))) / 2);
  const [x, y] = [random.integer(size), random.integer(size)];
  const region = [x - half, y - half, x + half, y + half].map((edge) => Math.min(size, Math.max(0, edge)));
  return { region: region as Corners, share: 1 };
}

/** Blends rows of class weights by how much of each image the mix really shows. */
export function mixTargets(
  targets: Float32Array,
  classCount: number,
  size: number,
  { region, share }: Mix,
): Float32Array {
  const weight = (share * (region[2] - region[0]) * (region[3] - region[1])) / size ** 2;
  return targets.map((own, index) => {
    const column = index % classCount;
    return (1 - weight) * own + weight * targets[targets.length - classCount - (index - column) + column];
  });
}

const KERNEL: Kernel = {
  name: 'mix-images',
  code: () => /* wgsl */ `
    fn run(index: i32) {
      let line = index / (3 * u.size);
      let position = vec2i(index / 3 % u.size, line % u.size);
      var value = images(index);
      if (all(position >= vec2i(u.x1, u.y1)) && all(position < vec2i(u.x2, u.y2))) {
        let distance = u.count - 1 - 2 * (line / u.size);
        value = mix(value, images(index + distance * 3 * u.size * u.size), u.share);
      }
      set_mixed(index, value);
    }`,
};

export function mixImages(images: tf.Tensor4D, { region: [x1, y1, x2, y2], share }: Mix): tf.Tensor4D {
  const [count, size] = images.shape;
  return tf.tidy(() => {
    if (usesFusedKernels()) {
      const mixed = allocate(images.shape) as tf.Tensor4D;
      const integers = { count, size, x1, y1, x2, y2 };
      launch(KERNEL, { reads: { images }, writes: { mixed }, integers, floats: { share }, threads: images.size });
      return mixed;
    }
    const shares = new Float32Array(size * size);
    for (let y = y1; y < y2; y++) shares.fill(share, y * size + x1, y * size + x2);
    return tf.add(images, tf.mul(tf.sub(tf.reverse(images, 0), images), tf.tensor3d(shares, [size, size, 1])));
  });
}
