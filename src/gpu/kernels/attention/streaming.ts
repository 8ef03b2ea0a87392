// A thread holds one token of one head and streams past all the others, with no barriers, which suits a CPU. On a GPU a
// head of 64 outgrows the registers, so there these only take the head sizes that tiled.ts cannot.
import { bind } from '../../launch';
import { unroll } from '../../wgsl';
import { type Attention, type AttentionKernels, launchPass, type PassLaunch, unitsOf } from './pass';

type Line = (unit: number) => string;

/** A dot product over one head, given the product of each vector. */
export function dotCode(attention: Attention, product: Line): string {
  return `total(${unroll(unitsOf(attention), product, ' + ')})`;
}

/** `body` sees its `head` and its `token`, and gets helpers that repeat a line, or add a term, for each vector of a head. */
function launchPerToken(
  attention: Attention,
  name: string,
  options: PassLaunch,
  body: (each: (line: Line) => string, dot: (product: Line) => string) => string,
): void {
  const [batch, tokens] = attention.qkv.shape;
  const each = (line: Line): string => unroll(unitsOf(attention), line);
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let head = headOf(thread / u.tokens);
      let token = thread % u.tokens;
      ${body(each, (product) => dotCode(attention, product))}
    }`;
  launchPass(
    attention,
    { name, variant: 'streaming', code },
    { ...options, threads: batch * attention.heads * tokens },
  );
}

export const STREAMING: AttentionKernels = {
  forward(attention, y, logSums) {
    launchPerToken(
      attention,
      'attention',
      { products: 2, writes: { y, logSums: bind(logSums, 1) } },
      (each, dot) => /* wgsl */ `
        ${each((d) => `let q${d} = qkv(queryAt(head, token) + ${d}); var sum${d} = V(0);`)}
        var highest = -1e30;
        var weightSum = 0.0;
        for (var key = 0; key < u.tokens; key++) {
          let k = keyAt(head, key);
          let v = valueAt(head, key);
          let score = scoreOf(${dot((d) => `q${d} * qkv(k + ${d})`)}, head, token, key);
          let fade = exp(max(highest - max(highest, score), -80));
          highest = max(highest, score);
          let weight = exp(score - highest);
          weightSum = weightSum * fade + weight;
          ${each((d) => `sum${d} = sum${d} * fade + weight * qkv(v + ${d});`)}
        }
        ${each((d) => `set_y(outputAt(head, token) + ${d}, sum${d} / weightSum);`)}
        set_logSums(thread, highest + log(weightSum));`,
    );
  },

  /** Queries, keys and values each get a pass of their own, so that a thread holds less. */
  backward(attention, { y, logSums, dy, pulls, dQkv }) {
    const reads = { dy, logSums: bind(logSums, 1) };
    launchPerToken(
      attention,
      'attentionQueryGradient',
      { products: 3, reads: { ...reads, y }, writes: { dQkv, pulls: bind(pulls, 1) } },
      (each, dot) => /* wgsl */ `
        let output = outputAt(head, token);
        ${each((d) => `let q${d} = qkv(queryAt(head, token) + ${d}); let dy${d} = dy(output + ${d}); var sum${d} = V(0);`)}
        let pull = ${dot((d) => `dy${d} * y(output + ${d})`)};
        let logSum = logSums(thread);
        for (var key = 0; key < u.tokens; key++) {
          ${each((d) => `let k${d} = qkv(keyAt(head, key) + ${d});`)}
          let weight = exp(scoreOf(${dot((d) => `q${d} * k${d}`)}, head, token, key) - logSum);
          let dScore = weight * (${dot((d) => `dy${d} * qkv(valueAt(head, key) + ${d})`)} - pull);
          ${each((d) => `sum${d} += dScore * k${d};`)}
        }
        ${each((d) => `set_dQkv(queryAt(head, token) + ${d}, sum${d} * u.scale);`)}
        set_pulls(thread, pull);`,
    );
    for (const part of ['Key', 'Value']) {
      const ofKey = part === 'Key';
      launchPerToken(
        attention,
        `attention${part}Gradient`,
        { products: ofKey ? 3 : 2, reads: { ...reads, pulls: bind(pulls, 1) }, writes: { dQkv } },
        (each, dot) => /* wgsl */ `
          ${each((d) => `let k${d} = qkv(keyAt(head, token) + ${d}); var sum${d} = V(0);`)}
          ${ofKey ? each((d) => `let v${d} = qkv(valueAt(head, token) + ${d});`) : ''}
          for (var query = 0; query < u.tokens; query++) {
            let row = rowAt(head, query);
            ${each((d) => `let q${d} = qkv(queryAt(head, query) + ${d}); let dy${d} = dy(outputAt(head, query) + ${d});`)}
            let weight = exp(scoreOf(${dot((d) => `q${d} * k${d}`)}, head, query, token) - logSums(row));
            let factor = ${ofKey ? `weight * (${dot((d) => `dy${d} * v${d}`)} - pulls(row)) * u.scale` : 'weight'};
            ${each((d) => `sum${d} += factor * ${ofKey ? 'q' : 'dy'}${d};`)}
          }
          ${each((d) => `set_dQkv(${ofKey ? 'keyAt' : 'valueAt'}(head, token) + ${d}, sum${d});`)}`,
      );
    }
  },
};
