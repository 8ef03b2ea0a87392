import * as tf from '@tensorflow/tfjs';
import { attend, attentionGradients, headSizeOf, MASKED_SCORE } from '../gpu/kernels/attention';
import { allocate, allocateActivation } from '../gpu/tensors';
import { widthFor } from '../gpu/wgsl';
import { defineOp, expectShape } from './op';

export type AttentionInputs = {
  /** [batch, tokens, 3 * channels]: queries, keys and values side by side, as timm's `qkv` layer gives them. */
  qkv: tf.Tensor;
  /** [queries, keys, heads], added to the scores. */
  bias?: tf.Tensor;
};

export interface AttentionAttributes {
  heads: number;
  scale: number;
  /**
   * For shifted windows: a region number for each token of each window. Scores between regions get -100, as in Swin.
   * The batch runs through the windows fastest.
   */
  regions?: Int32Array;
}

export { MASKED_SCORE };

/** Queries, keys and values, each [batch, heads, tokens, channels / heads]. */
function splitHeads(qkv: tf.Tensor, heads: number): tf.Tensor[] {
  const [batch, tokens] = qkv.shape;
  return tf.split(qkv.reshape([batch, tokens, 3 * heads, -1]).transpose([0, 2, 1, 3]), 3, 1);
}

/** The whole matrix of attention weights, [batch, heads, queries, keys], which `attention` never stores on WebGPU. */
export function attentionWeights(
  { qkv, bias }: AttentionInputs,
  { heads, scale, regions }: AttentionAttributes,
): tf.Tensor {
  return tf.tidy(() => {
    const [batch, tokens] = qkv.shape;
    const [queries, keys] = splitHeads(qkv, heads);
    let scores = tf.matMul(queries.mul(scale), keys, false, true);
    if (bias) scores = scores.add(bias.reshape([tokens, tokens, heads]).transpose([2, 0, 1]));
    if (regions) {
      const labels = tf.tensor(regions, [regions.length / tokens, 1, tokens, 1], 'int32');
      const mask = labels
        .notEqual(labels.reshape([-1, 1, 1, tokens]))
        .toFloat()
        .mul(MASKED_SCORE);
      scores = scores.add(mask.tile([batch / labels.shape[0], 1, 1, 1]));
    }
    return tf.softmax(scores);
  });
}

const attentionOp = defineOp<AttentionInputs, AttentionAttributes>({
  name: 'attention',
  reference(inputs, attributes) {
    const [batch, tokens] = inputs.qkv.shape;
    const values = splitHeads(inputs.qkv, attributes.heads)[2];
    return tf.matMul(attentionWeights(inputs, attributes), values).transpose([0, 2, 1, 3]).reshape([batch, tokens, -1]);
  },
  fused(inputs, attributes) {
    const [batch, tokens, packed] = inputs.qkv.shape;
    const width = widthFor(headSizeOf({ ...inputs, ...attributes }));
    const output = allocateActivation([batch, tokens, packed / 3], width);
    return {
      output,
      saved: { ...inputs, y: output, logSums: attend({ ...inputs, ...attributes }, output) },
      backward(dy, { qkv, bias, y, logSums }, gradients) {
        const dQkv = gradients.target('qkv', width) ?? { tensor: allocate(qkv.shape) };
        attentionGradients(
          { qkv, bias, ...attributes },
          { y, logSums, dy },
          { dQkv, dBias: gradients.target('bias', 1) },
        );
      },
    };
  },
});

/** Multi-head self-attention: [batch, tokens, 3 * channels] to [batch, tokens, channels]. */
export function attention(
  qkv: tf.Tensor,
  options: Partial<AttentionAttributes> & { heads: number; bias?: tf.Tensor },
): tf.Tensor {
  const { heads, bias, regions } = options;
  expectShape(
    qkv.rank === 3 && qkv.shape[2]! % (3 * heads) === 0,
    `[batch, tokens, 3 * channels] for ${heads} heads`,
    qkv,
  );
  return attentionOp({ qkv, bias }, { heads, regions, scale: options.scale ?? (qkv.shape[2]! / (3 * heads)) ** -0.5 });
}
