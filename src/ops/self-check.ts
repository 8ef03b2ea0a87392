// Known answers for the kernels behind the ops: each op's output and gradients, against its plain TF.js composition on
// the CPU. The shapes are the smallest that reach the code which large ones run.
import * as tf from '@tensorflow/tfjs';
import { architecture } from '../gpu/architecture';
import { forceVariant } from '../gpu/autotuning/tuner';
import { requireBackend } from '../gpu/backend/backend';
import { TILED_ATTENTION } from '../gpu/kernels/attention';
import { forceWinograd, WINOGRAD_NAME } from '../gpu/kernels/conv-algorithm';
import { VARIANTS } from '../gpu/kernels/gemm/variants';
import { type KernelCheck, sample, withGradients } from '../gpu/self-check/check';
import { PLAIN_VARIANT } from '../gpu/self-check/run';
import { fcosLoss } from './fcos-loss';
import * as ops from '.';

const IMAGES = [2, 6, 6, 8];
const AFFINE = { x: IMAGES, weight: [8], bias: [8] };
/** Long enough that a workgroup shares its sums. */
const TALL = { ...AFFINE, x: [2, 12, 12, 8] };

function batchNorm(): tf.Tensor[] {
  const [runningMean, runningVar] = ['mean', 'variance'].map((name) => tf.variable(sample([8], name), false));
  try {
    const results = withGradients(TALL, ({ x, ...affine }) =>
      ops.batchNorm(x, { ...affine, runningMean, runningVar, training: true, activation: 'silu' }),
    )();
    return [...results, runningMean.clone(), runningVar.clone()];
  } finally {
    tf.dispose([runningMean, runningVar]);
  }
}

/** A convolution of eight outputs, with a prologue, an epilogue and the totals that those need. */
function fusedConvolution(x: number[], weight: number[], options: ops.ConvOptions): KernelCheck['compute'] {
  return withGradients({ x, weight, scale: [8] }, ({ scale, ...layer }) =>
    ops.conv2d(layer.x, layer.weight, options, { inputActivation: 'relu', scale }),
  );
}

const convolution = fusedConvolution([2, 4, 4, 20], [3, 3, 20, 8], { padding: 1, stride: 2 });

const squeezeExcite = withGradients(
  { x: IMAGES, reduce: [1, 1, 8, 3], reduceBias: [3], expand: [1, 1, 3, 8], expandBias: [8], weight: [1, 1, 8, 8] },
  ({ x, weight, ...layers }) => {
    const gates = { ...layers, activation: 'silu', gate: 'sigmoid' } as const;
    const statistics = { runningMean: sample([8], 'mean'), runningVar: sample([8], 'variance').abs() };
    const norm = { weight: sample([8], 'gamma'), bias: sample([8], 'beta'), ...statistics, eps: 1 } as ops.FrozenNorm;
    return ops.conv2d(x, weight, {}, { inputActivation: 'silu', gates, norm });
  },
);

function winogradCheck(size: 2 | 4): KernelCheck {
  const compute = (): tf.Tensor[] => {
    const previous = forceWinograd(size);
    try {
      return fusedConvolution(IMAGES, [3, 3, 8, 8], { padding: 1 })();
    } finally {
      forceWinograd(previous);
    }
  };
  return { name: `Winograd ${size}x${size}`, drops: [WINOGRAD_NAME], compute };
}

function variantChecks(): KernelCheck[] {
  const { device } = requireBackend();
  const usable = VARIANTS.filter(
    (variant) =>
      variant.name !== PLAIN_VARIANT &&
      // A GPU is offered no larger tile.
      variant.rows * variant.columns <= 64 &&
      (variant.kind !== 'register' || !variant.quad || device.features.has('subgroups')),
  );
  return usable.map(({ name }) => ({
    name,
    drops: [name],
    compute() {
      forceVariant(name);
      return convolution();
    },
  }));
}

function attention(headSize: number): KernelCheck['compute'] {
  const regions = Int32Array.from({ length: 18 }, (_, index) => index % 2);
  return withGradients({ qkv: [2, 9, 6 * headSize], bias: [9, 9, 2] }, ({ qkv, bias }) =>
    ops.attention(qkv, { heads: 2, bias, regions }),
  );
}

/** Points of the background, and of two classes. */
const FCOS_TARGETS = [
  [
    [-1, 0, 0, 0, 0, 0],
    [0, 1, 1, 2, 0.5, 1],
    [1, 0.5, 0.7, 1, 2, 3],
    [-1, 0, 0, 0, 0, 0],
  ],
];

const FAMILIES: Record<string, KernelCheck['compute']> = {
  convolution,
  'linear layer': withGradients({ x: [5, 12], weight: [12, 8], bias: [8] }, ({ x, weight, bias }) =>
    ops.linear(x, weight, { bias }),
  ),
  'depthwise convolution': withGradients({ x: IMAGES, weight: [3, 3, 1, 8] }, ({ x, weight }) =>
    ops.conv2d(x, weight, { padding: 1, groups: 8 }),
  ),
  'large depthwise convolution': fusedConvolution(IMAGES, [5, 5, 1, 8], { padding: 2, groups: 8 }),
  'squeeze-excite': squeezeExcite,
  'batch norm': batchNorm,
  'layer norm': withGradients({ x: [3, 72], weight: [72], bias: [72] }, ({ x, ...affine }) => ops.layerNorm(x, affine)),
  'group norm': withGradients(AFFINE, ({ x, ...affine }) => ops.groupNorm(x, { ...affine, groups: 2 })),
  'response norm': withGradients(AFFINE, ({ x, ...affine }) => ops.globalResponseNorm(x, affine)),
  pooling: withGradients({ x: IMAGES }, ({ x }) =>
    ops.globalAvgPool(ops.avgPool(ops.maxPool(x, { kernelSize: 2, stride: 2 }), { kernelSize: 2, stride: 1 })),
  ),
  'elementwise ops': withGradients({ x: IMAGES, scale: [8] }, ({ x, scale }) =>
    ops.activate(ops.multiply(x, scale), 'gelu'),
  ),
  gather: withGradients({ x: [2, 3, 8] }, ({ x }) => ops.gatherRows(x, Int32Array.of(2, -1, 0, 2))),
  // Heads of an odd size are never tiled.
  attention: attention(3),
  'cross-entropy': withGradients({ logits: [3, 5] }, ({ logits }) =>
    ops.crossEntropy(logits, tf.tensor1d([4, 0, 2], 'int32')),
  ),
  'detection loss': withGradients(
    { classLogits: [1, 2, 2, 2], sides: [1, 2, 2, 4], centerness: [1, 2, 2, 1] },
    ({ sides, ...maps }) =>
      fcosLoss([{ ...maps, distances: sides.exp() }], tf.tensor(FCOS_TARGETS), {
        alpha: 0.25,
        gamma: 2,
        normaliser: 2,
      }),
  ),
};

export function opChecks(): KernelCheck[] {
  const families = Object.entries(FAMILIES).map(([name, compute]) => ({
    name,
    compute,
    core: compute === convolution,
  }));
  const common = [...families, winogradCheck(2), winogradCheck(4)];
  // A software adapter is slow to compile every tile. They share the plain one's template.
  if (architecture() === 'cpu') return common;
  const tiledAttention = { name: TILED_ATTENTION, drops: [TILED_ATTENTION], compute: attention(32) };
  return [...common, ...variantChecks(), tiledAttention];
}
