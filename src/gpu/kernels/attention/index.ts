// Attention that never stores the score matrix, after FlashAttention (Dao et al., 2022): the forward pass keeps a running
// softmax, and the backward pass recomputes each weight from the saved log of its row's sum.
import type * as tf from '@tensorflow/tfjs';
import { architecture, chunksFor } from '../../architecture';
import { requireBackend } from '../../backend/backend';
import { bind, type Binding } from '../../launch';
import { allocate } from '../../tensors';
import { inChunks } from '../columns';
import { type Attention, type AttentionKernels, type Backward, launchPass } from './pass';
import { dotCode, STREAMING } from './streaming';
import { canTile, TILED } from './tiled';

export { headSizeOf, MASKED_SCORE } from './pass';

/** The name under which the self-check drops the tiled kernels. */
export const TILED_ATTENTION = 'tiled attention';

/** By rule and not by autotuning, as the two round differently. */
function kernelsFor(attention: Attention): AttentionKernels {
  const tiles = architecture() === 'gpu' && canTile(attention) && !requireBackend().dropped.has(TILED_ATTENTION);
  return tiles ? TILED : STREAMING;
}

/** Returns the log of each softmax's sum, for the backward pass. */
export function attend(attention: Attention, y: tf.Tensor): tf.Tensor {
  const logSums = allocate([y.shape[0] * attention.heads * y.shape[1]!]);
  kernelsFor(attention).forward(attention, y, logSums);
  return logSums;
}

/** The bias's gradient is the scores', summed over the batch. */
function biasGradient(attention: Attention, { dy, logSums, pulls }: Backward, dBias: Binding): void {
  const [batch, tokens] = attention.qkv.shape;
  const entries = tokens ** 2 * attention.heads;
  const chunks = chunksFor(batch, entries, 2);
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let key = (thread / u.heads) % u.tokens;
      let query = (thread / (u.heads * u.tokens)) % u.tokens;
      var sum = 0.0;
      for (var sample = thread / u.entries; sample < u.batch; sample += u.chunks) {
        let head = Head(sample, thread % u.heads);
        let product = ${dotCode(attention, (d) => `qkv(queryAt(head, query) + ${d}) * qkv(keyAt(head, key) + ${d})`)};
        let dWeight = ${dotCode(attention, (d) => `dy(outputAt(head, query) + ${d}) * qkv(valueAt(head, key) + ${d})`)};
        sum += exp(scoreOf(product, head, query, key) - logSums(rowAt(head, query))) * (dWeight - pulls(rowAt(head, query)));
      }
      set_partials(thread, sum);
    }`;
  inChunks(dBias, chunks, (partials) =>
    launchPass(
      attention,
      { name: 'attentionBiasGradient', variant: 'streaming', code },
      {
        products: 2,
        reads: { dy, logSums: bind(logSums, 1), pulls: bind(pulls, 1) },
        writes: { partials: bind(partials, 1) },
        threads: chunks * entries,
        integers: { chunks, entries },
      },
    ),
  );
}

export function attentionGradients(
  attention: Attention,
  saved: Record<'y' | 'logSums' | 'dy', tf.Tensor>,
  { dQkv, dBias }: { dQkv: Binding; dBias?: Binding },
): void {
  const tensors = { ...saved, pulls: allocate(saved.logSums.shape), dQkv };
  kernelsFor(attention).backward(attention, tensors);
  if (dBias) biasGradient(attention, tensors, dBias);
}
