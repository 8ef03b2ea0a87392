// Attention that never stores the score matrix. A thread holds one token of one head in registers and streams past
// all the others, with a running softmax. Backward recomputes each weight from the saved log of its row's sum.
// Neighbouring threads hold neighbouring tokens, so they all load the same streamed token at the same time.
import * as tf from '@tensorflow/tfjs';
import { bind, type Binding, type Bindings, launch } from '../launch';
import { allocate } from '../tensors';
import { unroll, vectorType, widthFor } from '../wgsl';
import { chunksFor } from '../architecture';
import { inChunks } from './columns';

export const MASKED_SCORE = -100;

export interface Attention {
  qkv: tf.Tensor;
  bias?: tf.Tensor;
  heads: number;
  scale: number;
  regions?: Int32Array;
}

interface Pass {
  name: string;
  /** Gets a helper that repeats a line for each vector of a head. */
  body(each: (line: (unit: number) => string, separator?: string) => string): string;
  reads?: Bindings;
  writes: Bindings;
  /** Matrix products of tokens x tokens x head size. */
  products: number;
  threads?: number;
  integers?: Record<string, number>;
}

export function headSizeOf({ qkv, heads }: Pick<Attention, 'qkv' | 'heads'>): number {
  return qkv.shape[2]! / (3 * heads);
}

function launchPass(attention: Attention, pass: Pass): void {
  const { qkv, bias, heads, scale, regions } = attention;
  const [batch, tokens] = qkv.shape;
  const headSize = headSizeOf(attention);
  const width = widthFor(headSize);
  const code = (): string => /* wgsl */ `
    alias V = ${vectorType(width)};
    const UNITS = ${headSize / width}i;
    fn total(value: V) -> f32 { return ${width === 4 ? 'dot(value, V(1))' : 'value'}; }
    struct Head { sample: i32, index: i32 }
    fn headOf(thread: i32) -> Head { return Head(thread / (u.tokens * u.heads), (thread / u.tokens) % u.heads); }
    fn queryAt(head: Head, token: i32) -> i32 { return ((head.sample * u.tokens + token) * 3 * u.heads + head.index) * UNITS; }
    fn keyAt(head: Head, token: i32) -> i32 { return queryAt(head, token) + u.heads * UNITS; }
    fn valueAt(head: Head, token: i32) -> i32 { return queryAt(head, token) + 2 * u.heads * UNITS; }
    fn outputAt(head: Head, token: i32) -> i32 { return ((head.sample * u.tokens + token) * u.heads + head.index) * UNITS; }
    fn rowAt(head: Head, token: i32) -> i32 { return (head.sample * u.heads + head.index) * u.tokens + token; }
    fn scoreOf(products: V, head: Head, query: i32, key: i32) -> f32 {
      var score = total(products) * u.scale;
      ${bias ? 'score += bias((query * u.tokens + key) * u.heads + head.index);' : ''}
      ${
        regions
          ? `let window = (head.sample % u.windows) * u.tokens;
             score += select(0.0, ${MASKED_SCORE}, regions(window + query) != regions(window + key));`
          : ''
      }
      return score;
    }
    fn run(thread: i32) { ${pass.body((line, separator) => unroll(headSize / width, line, separator))} }`;
  launch(
    { name: pass.name, variant: String(headSize), code },
    {
      reads: { qkv, bias: bind(bias, 1), regions: regions && bind(tf.tensor1d(regions, 'int32'), 1), ...pass.reads },
      writes: pass.writes,
      width,
      integers: { batch, tokens, heads, windows: regions ? regions.length / tokens : 1, ...pass.integers },
      floats: { scale },
      threads: pass.threads ?? batch * heads * tokens,
      flops: 2 * pass.products * batch * heads * tokens ** 2 * headSize,
    },
  );
}

/** Returns the log of each softmax's sum, for the backward pass. */
export function attend(attention: Attention, y: tf.Tensor): tf.Tensor {
  const logSums = allocate([y.shape[0] * attention.heads * y.shape[1]!]);
  launchPass(attention, {
    name: 'attention',
    products: 2,
    writes: { y, logSums: bind(logSums, 1) },
    body: (each) => /* wgsl */ `
      let head = headOf(thread);
      let query = thread % u.tokens;
      ${each((d) => `let q${d} = qkv(queryAt(head, query) + ${d}); var sum${d} = V(0);`)}
      var highest = -1e30;
      var weightSum = 0.0;
      for (var key = 0; key < u.tokens; key++) {
        let k = keyAt(head, key);
        let v = valueAt(head, key);
        let score = scoreOf(${each((d) => `q${d} * qkv(k + ${d})`, ' + ')}, head, query, key);
        let fade = exp(max(highest - max(highest, score), -80));
        highest = max(highest, score);
        let weight = exp(score - highest);
        weightSum = weightSum * fade + weight;
        ${each((d) => `sum${d} = sum${d} * fade + weight * qkv(v + ${d});`)}
      }
      ${each((d) => `set_y(outputAt(head, query) + ${d}, sum${d} / weightSum);`)}
      set_logSums(thread, highest + log(weightSum));`,
  });
  return logSums;
}

/** The bias's gradient is the scores', summed over the batch. */
function biasGradient(attention: Attention, reads: Bindings, dBias: Binding): void {
  const [batch, tokens] = attention.qkv.shape;
  const entries = tokens ** 2 * attention.heads;
  const chunks = chunksFor(batch, entries, 2);
  inChunks(dBias, chunks, (partials) =>
    launchPass(attention, {
      name: 'attentionBiasGradient',
      products: 2,
      reads,
      writes: { partials: bind(partials, 1) },
      threads: chunks * entries,
      integers: { chunks, entries },
      body: (each) => /* wgsl */ `
        let key = (thread / u.heads) % u.tokens;
        let query = (thread / (u.heads * u.tokens)) % u.tokens;
        var sum = 0.0;
        for (var sample = thread / u.entries; sample < u.batch; sample += u.chunks) {
          let head = Head(sample, thread % u.heads);
          let score = scoreOf(${each((d) => `qkv(queryAt(head, query) + ${d}) * qkv(keyAt(head, key) + ${d})`, ' + ')}, head, query, key);
          let dWeight = total(${each((d) => `dy(outputAt(head, query) + ${d}) * qkv(valueAt(head, key) + ${d})`, ' + ')});
          sum += exp(score - logSums(rowAt(head, query))) * (dWeight - pulls(rowAt(head, query)));
        }
        set_partials(thread, sum);`,
    }),
  );
}

/** Queries, keys and values each get a pass of their own, which keeps a thread within its registers. */
export function attentionGradients(
  attention: Attention,
  { y, logSums, dy }: Record<'y' | 'logSums' | 'dy', tf.Tensor>,
  { dQkv, dBias }: { dQkv: Binding; dBias?: Binding },
): void {
  const pulls = bind(allocate(logSums.shape), 1);
  const reads = { dy, logSums: bind(logSums, 1) };
  launchPass(attention, {
    name: 'attentionQueryGradient',
    products: 3,
    reads: { ...reads, y },
    writes: { dQkv, pulls },
    body: (each) => /* wgsl */ `
      let head = headOf(thread);
      let query = thread % u.tokens;
      let output = outputAt(head, query);
      ${each((d) => `let q${d} = qkv(queryAt(head, query) + ${d}); let dy${d} = dy(output + ${d}); var sum${d} = V(0);`)}
      let pull = total(${each((d) => `dy${d} * y(output + ${d})`, ' + ')});
      let logSum = logSums(thread);
      for (var key = 0; key < u.tokens; key++) {
        ${each((d) => `let k${d} = qkv(keyAt(head, key) + ${d});`)}
        let weight = exp(scoreOf(${each((d) => `q${d} * k${d}`, ' + ')}, head, query, key) - logSum);
        let dScore = weight * (total(${each((d) => `dy${d} * qkv(valueAt(head, key) + ${d})`, ' + ')}) - pull);
        ${each((d) => `sum${d} += dScore * k${d};`)}
      }
      ${each((d) => `set_dQkv(queryAt(head, query) + ${d}, sum${d} * u.scale);`)}
      set_pulls(thread, pull);`,
  });
  for (const part of ['Key', 'Value']) {
    const ofKey = part === 'Key';
    launchPass(attention, {
      name: `attention${part}Gradient`,
      products: ofKey ? 3 : 2,
      reads: { ...reads, pulls },
      writes: { dQkv },
      body: (each) => /* wgsl */ `
        let head = headOf(thread);
        let key = thread % u.tokens;
        ${each((d) => `let k${d} = qkv(keyAt(head, key) + ${d}); var sum${d} = V(0);`)}
        ${ofKey ? each((d) => `let v${d} = qkv(valueAt(head, key) + ${d});`) : ''}
        for (var query = 0; query < u.tokens; query++) {
          let row = rowAt(head, query);
          ${each((d) => `let q${d} = qkv(queryAt(head, query) + ${d}); let dy${d} = dy(outputAt(head, query) + ${d});`)}
          let weight = exp(scoreOf(${each((d) => `q${d} * k${d}`, ' + ')}, head, query, key) - logSums(row));
          let factor = ${ofKey ? `weight * (total(${each((d) => `dy${d} * v${d}`, ' + ')}) - pulls(row)) * u.scale` : 'weight'};
          ${each((d) => `sum${d} += factor * ${ofKey ? 'q' : 'dy'}${d};`)}
        }
        ${each((d) => `set_dQkv(${ofKey ? 'keyAt' : 'valueAt'}(head, key) + ${d}, sum${d});`)}`,
    });
  }
  if (dBias) biasGradient(attention, { ...reads, pulls }, dBias);
}
