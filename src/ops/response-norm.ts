import * as tf from '@tensorflow/tfjs';
import * as kernels from '../gpu/kernels/response-norm';
import { allocateLike } from '../gpu/tensors';
import { affineTargets, defineOp } from './op';

export type ResponseNormInputs = { x: tf.Tensor; weight: tf.Tensor; bias: tf.Tensor };

const responseNormOp = defineOp<ResponseNormInputs, { eps: number }>({
  name: 'globalResponseNorm',
  reference({ x, weight, bias }, { eps }) {
    // The floor keeps the root's slope finite for a silent channel.
    const norms = tf.maximum(x.square().sum([1, 2], true), 1e-24).sqrt();
    const response = norms.div(norms.mean(-1, true).add(eps));
    return x.mul(response.mul(weight).add(1)).add(bias);
  },
  fused(inputs, { eps }) {
    const output = allocateLike(inputs.x);
    return {
      output,
      saved: { x: inputs.x, weight: inputs.weight, ...kernels.responseNorm(inputs, eps, output) },
      backward: (dy, { x, weight, norms, gains }, gradients) =>
        kernels.responseNormGradients({ x, weight, norms, gains, dy }, eps, affineTargets(gradients, x)),
    };
  },
});

/** ConvNeXt V2's global response norm of NHWC images, with its skip connection. */
export function globalResponseNorm(x: tf.Tensor, options: Omit<ResponseNormInputs, 'x'> & { eps?: number }): tf.Tensor {
  const { weight, bias, eps = 1e-6 } = options;
  return responseNormOp({ x, weight, bias }, { eps });
}
