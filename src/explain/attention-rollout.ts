import * as tf from '@tensorflow/tfjs';
import type { Backbone, TokenLayout } from '../backbones';
import * as ops from '../ops';

type AttentionCall = ops.OpCall<ops.AttentionInputs, ops.AttentionAttributes>;

/** Each attention layer's weights for one image, [queries, keys], averaged over its heads. */
function attentionLayers(backbone: Backbone, image: tf.Tensor): tf.Tensor[] {
  const layers: tf.Tensor[] = [];
  const record = (call: ops.OpCall): void => {
    if (call.op !== 'attention') return;
    const { inputs, attributes } = call as AttentionCall;
    layers.push(tf.keep(tf.tidy(() => ops.attentionWeights(inputs, attributes).mean([0, 1]))));
  };
  try {
    ops.traceOps(record, () => backbone.call(image)).dispose();
    return layers.map((weights) => weights.clone());
  } finally {
    tf.dispose(layers);
  }
}

/**
 * Attention rollout (Abnar and Zuidema 2020) of one image, [height, width]: how much of the pooled features stems from
 * each patch, if every layer passes on half its input through attention and half through the shortcut.
 */
export function attentionRollout(backbone: Backbone, layout: TokenLayout, image: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const layers = attentionLayers(backbone, image);
    const tokens = layers[0].shape[0];
    const [start, end = tokens] = layout.pooled;
    const pooling = layout.attentionPool ? layers.pop()!.slice(0, 1) : tf.fill([1, end - start], 1 / (end - start));
    // One row, carried back from the output, is all that is needed of the product of the layers' matrices.
    const shares = layers.reduceRight(
      (row, weights) => row.matMul(weights).add(row).div(2),
      pooling.pad([
        [0, 0],
        [start, tokens - end],
      ]),
    );
    return shares.slice([0, layout.prefixCount]).reshape([Math.floor(image.shape[1]! / layout.patchSize), -1]);
  });
}
