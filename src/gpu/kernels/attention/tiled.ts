// Attention for GPUs. A few lanes share each token's head, so no thread outgrows its registers, and the tokens that
// stream past are loaded once a workgroup.
//
// Glossary
//   own token   One whose result a thread computes: a query, or a key in the pass for keys and values.
//   slot        The lanes that share own tokens. Lane p of a slot has the part p, p + LANES, ... of the head's vectors.
//   row         One of a slot's own tokens. With two, each value read from workgroup memory serves twice.
//   a, b        What streams past: keys and values, or queries and output gradients.
//   four        Four staged tokens. One vector of each makes a 4 x 4 matrix, so dot products and sums are matrix products.
//
//                       workgroup memory: stagedA, stagedB
//                       | four | four |  <- refilled until all tokens have passed
//   slot 0  lane 0  own * a --.                            .--> sum += b * weights
//           lane 1  own * a --+--> exchange --> weights ---+--> sum += b * weights
//           ...     partial dot products, added up             each lane keeps its part of the result
//   slot 1  ...
import { bind } from '../../launch';
import { range, unroll } from '../../wgsl';
import { type Attention, type AttentionKernels, headSizeOf, launchPass, type PassLaunch, unitsOf } from './pass';

const WORKGROUP_SIZE = 64;
const MOST_VECTORS_A_LANE = 4;
/** Four tokens of this size, and the exchange, fit in the 16 KiB of workgroup memory that every device has. */
const LARGEST_HEAD = 256;

/** Each is WGSL for the vector `unit` of the token `token`. */
const SOURCES = {
  query: 'qkv(queryAt(head, token) + unit)',
  key: 'qkv(keyAt(head, token) + unit)',
  value: 'qkv(valueAt(head, token) + unit)',
  dy: 'dy(outputAt(head, token) + unit)',
  y: 'y(outputAt(head, token) + unit)',
};
type Source = keyof typeof SOURCES;

/** The snippets run once for each row `r`, whose token is `own${r}`. `others` are the tokens of the current four. */
interface TiledPass {
  name: string;
  rows: number;
  /** Held in registers. Their dot products with `a` and `b` arrive as `dots${r}_0` and `dots${r}_1`. */
  own: Source[];
  streamed: [a: Source, b: Source];
  /** Read once for each own token, for its dot product `pull${r}` with the last of `own`. */
  pullOf?: Source;
  setup(r: number): string;
  /** Turns the dot products into what `sums` uses. `valid` is false past the last token. */
  weigh(r: number): string;
  /** Each result's next value, from its `sum` and the matrices `a` and `b`; and where it goes, by which factor. */
  sums: { next(sum: string, r: number): string; store(r: number): [setter: string, start: string, factor: string] }[];
  /** For one lane of each slot. */
  finish?(r: number): string;
}

export function canTile(attention: Attention): boolean {
  return headSizeOf(attention) % 4 === 0 && headSizeOf(attention) <= LARGEST_HEAD;
}

function lanesOf(attention: Attention): number {
  return 2 ** Math.max(0, Math.ceil(Math.log2(unitsOf(attention) / MOST_VECTORS_A_LANE)));
}

/** Replaces each of these variables with its sum over the slot. All lanes add in one order, so they agree to the bit. */
function exchangeCode(variables: string[], lanes: number): string {
  if (lanes === 1) return '';
  const place = (index: number, part: string | number): string =>
    `exchange[(${index} * LANES + ${part}) * SLOTS + slot]`;
  return /* wgsl */ `
    workgroupBarrier();
    ${variables.map((name, index) => `${place(index, 'part')} = ${name};`).join('\n')}
    workgroupBarrier();
    ${variables.map((name, index) => `${name} = ${unroll(lanes, (part) => place(index, part), ' + ')};`).join('\n')}`;
}

/** Loads give zero past the head's end, so every lane can take equally many vectors. */
function memoryCode({ own, streamed, pullOf, rows }: TiledPass, lanes: number, vectors: number): string {
  const staged = lanes * vectors > 32 ? 4 : 8;
  const loader = (source: Source): string => /* wgsl */ `
    fn load_${source}(head: Head, wanted: i32, unit: i32) -> V {
      let token = min(wanted, u.tokens - 1);
      if (PADDED > UNITS && unit >= UNITS) { return V(0); }
      return ${SOURCES[source]};
    }`;
  const stage = (name: string): string => /* wgsl */ `
    var<workgroup> staged${name}: array<V, STAGED * PADDED>;
    fn matrix${name}(four: i32, unit: i32) -> mat4x4f {
      return mat4x4f(${unroll(4, (token) => `staged${name}[(four + ${token}) * PADDED + unit]`, ', ')});
    }`;
  return /* wgsl */ `
    const LANES = ${lanes}i;
    const SLOTS = ${WORKGROUP_SIZE / lanes}i;
    const PADDED = ${lanes * vectors}i;
    const STAGED = ${staged}i;
    var<workgroup> exchange: array<vec4f, ${rows * own.length * WORKGROUP_SIZE}>;
    ${stage('A')}
    ${stage('B')}
    ${[...own, ...streamed, ...(pullOf ? [pullOf] : [])].map(loader).join('\n')}`;
}

function passCode(attention: Attention, pass: TiledPass): string {
  const { own, streamed, pullOf, sums } = pass;
  const lanes = lanesOf(attention);
  const vectors = Math.ceil(unitsOf(attention) / lanes);
  const eachRow = (line: (r: number) => string): string => unroll(pass.rows, line);
  const eachOf = (count: number, line: (r: number, n: number) => string): string =>
    eachRow((r) => unroll(count, (n) => line(r, n)));
  const unit = (j: number): string => `part + ${j} * LANES`;
  // The compiler drops a matrix that `line` does not use.
  const overVectors = (line: (j: number) => string): string =>
    unroll(vectors, (j) => `{ let a = matrixA(four, ${unit(j)}); let b = matrixB(four, ${unit(j)}); ${line(j)} }`);
  const dots = range(pass.rows).flatMap((r) => own.map((_, n) => `dots${r}_${n}`));

  const loadOwn = unroll(
    vectors,
    (j) =>
      eachOf(own.length, (r, n) => `let held${r}_${n}_${j} = load_${own[n]}(head, own${r}, ${unit(j)});`) +
      eachOf(sums.length, (r, n) => `var sum${r}_${n}_${j} = V(0);`),
  );
  const pulls = (source: Source): string => /* wgsl */ `
    var pulled = vec4f(0);
    ${eachOf(vectors, (r, j) => `pulled[${r}] += dot(held${r}_${own.length - 1}_${j}, load_${source}(head, own${r}, ${unit(j)}));`)}
    ${exchangeCode(['pulled'], lanes)}
    ${eachRow((r) => `let pull${r} = pulled[${r}];`)}`;
  const oneFour = /* wgsl */ `
    let valid = first + four + vec4i(0, 1, 2, 3) < vec4i(u.tokens);
    let others = min(first + four + vec4i(0, 1, 2, 3), vec4i(u.tokens - 1));
    ${dots.map((name) => `var ${name} = vec4f(0);`).join('\n')}
    ${overVectors((j) => eachOf(own.length, (r, n) => `dots${r}_${n} += held${r}_${n}_${j} * ${'ab'[n]};`))}
    ${exchangeCode(dots, lanes)}
    ${eachRow(pass.weigh)}
    ${overVectors((j) => eachOf(sums.length, (r, n) => `sum${r}_${n}_${j} = ${sums[n].next(`sum${r}_${n}_${j}`, r)};`))}`;
  const store = (r: number, n: number): string => {
    const [setter, start, factor] = sums[n].store(r);
    return unroll(
      vectors,
      (j) => `if (${unit(j)} < UNITS) { ${setter}(${start} + ${unit(j)}, sum${r}_${n}_${j} * ${factor}); }`,
    );
  };
  return /* wgsl */ `
    ${memoryCode(pass, lanes, vectors)}
    fn run(group: i32, lane: i32) {
      let head = headOf(group / u.blocks);
      let slot = lane / LANES;
      let part = lane % LANES;
      // Slots past the last token repeat it, since every lane has to reach the barriers.
      ${eachRow((r) => `let wanted${r} = ((group % u.blocks) * ${pass.rows} + ${r}) * SLOTS + slot; let own${r} = min(wanted${r}, u.tokens - 1);`)}
      ${loadOwn}
      ${pullOf ? pulls(pullOf) : ''}
      ${eachRow(pass.setup)}
      for (var first = 0; first < u.tokens; first += STAGED) {
        workgroupBarrier();
        for (var index = lane; index < STAGED * PADDED; index += ${WORKGROUP_SIZE}) {
          stagedA[index] = load_${streamed[0]}(head, first + index / PADDED, index % PADDED);
          stagedB[index] = load_${streamed[1]}(head, first + index / PADDED, index % PADDED);
        }
        workgroupBarrier();
        for (var four = 0; four < min(STAGED, u.tokens - first); four += 4) { ${oneFour} }
      }
      ${eachRow(
        (r) => /* wgsl */ `if (wanted${r} < u.tokens) {
          ${unroll(sums.length, (n) => store(r, n))}
          if (part == 0) { ${pass.finish?.(r) ?? ''} }
        }`,
      )}
    }`;
}

function launchTiled(attention: Attention, pass: TiledPass, options: PassLaunch): void {
  const [batch, tokens] = attention.qkv.shape;
  const blocks = Math.ceil((tokens! * lanesOf(attention)) / (WORKGROUP_SIZE * pass.rows));
  launchPass(
    attention,
    { name: pass.name, variant: 'tiled', workgroupSize: WORKGROUP_SIZE, code: () => passCode(attention, pass) },
    { ...options, integers: { blocks }, workgroups: batch * attention.heads * blocks },
  );
}

const overFour = (value: (index: number) => string): string => `vec4f(${unroll(4, value, ', ')})`;
const scoresOfQuery = (r: number): string => overFour((i) => `scoreOf(dots${r}_0[${i}], head, own${r}, others[${i}])`);

const FORWARD: TiledPass = {
  name: 'attention',
  rows: 2,
  own: ['query'],
  streamed: ['key', 'value'],
  setup: (r) => `var highest${r} = -1e30f; var weightSum${r} = 0f;`,
  // Tokens past the end repeat the last one, so they leave the maximum alone.
  weigh: (r) => /* wgsl */ `
    let scores${r} = ${scoresOfQuery(r)};
    let raised${r} = max(highest${r}, max(max(scores${r}.x, scores${r}.y), max(scores${r}.z, scores${r}.w)));
    let fade${r} = exp(max(highest${r} - raised${r}, -80));
    highest${r} = raised${r};
    let weights${r} = select(V(0), exp(scores${r} - raised${r}), valid);
    weightSum${r} = weightSum${r} * fade${r} + total(weights${r});`,
  sums: [
    {
      next: (sum, r) => `${sum} * fade${r} + b * weights${r}`,
      store: (r) => ['set_y', `outputAt(head, own${r})`, `(1 / weightSum${r})`],
    },
  ],
  finish: (r) => `set_logSums(rowAt(head, own${r}), highest${r} + log(weightSum${r}));`,
};

const QUERY_GRADIENT: TiledPass = {
  name: 'attentionQueryGradient',
  rows: 2,
  own: ['query', 'dy'],
  streamed: ['key', 'value'],
  pullOf: 'y',
  setup: (r) => `let logSum${r} = logSums(rowAt(head, own${r}));`,
  weigh: (r) =>
    `let dScores${r} = select(V(0), exp(${scoresOfQuery(r)} - logSum${r}) * (dots${r}_1 - pull${r}), valid);`,
  sums: [
    { next: (sum, r) => `${sum} + a * dScores${r}`, store: (r) => ['set_dQkv', `queryAt(head, own${r})`, 'u.scale'] },
  ],
  finish: (r) => `set_pulls(rowAt(head, own${r}), pull${r});`,
};

/** It holds twice as much for each token, so it takes one row. */
const KEY_VALUE_GRADIENT: TiledPass = {
  name: 'attentionKeyValueGradient',
  rows: 1,
  own: ['key', 'value'],
  streamed: ['query', 'dy'],
  setup: () => '',
  weigh: (r) => /* wgsl */ `
    let logits${r} = ${overFour((i) => `scoreOf(dots${r}_0[${i}], head, others[${i}], own${r}) - logSums(rowAt(head, others[${i}]))`)};
    let weights${r} = select(V(0), exp(logits${r}), valid);
    let dScores${r} = weights${r} * (dots${r}_1 - ${overFour((i) => `pulls(rowAt(head, others[${i}]))`)});`,
  sums: [
    { next: (sum, r) => `${sum} + a * dScores${r}`, store: (r) => ['set_dQkv', `keyAt(head, own${r})`, 'u.scale'] },
    { next: (sum, r) => `${sum} + b * weights${r}`, store: (r) => ['set_dQkv', `valueAt(head, own${r})`, '1'] },
  ],
};

export const TILED: AttentionKernels = {
  forward(attention, y, logSums) {
    launchTiled(attention, FORWARD, { products: 2, writes: { y, logSums: bind(logSums, 1) } });
  },
  backward(attention, { y, logSums, dy, pulls, dQkv }) {
    const reads = { dy, logSums: bind(logSums, 1) };
    launchTiled(attention, QUERY_GRADIENT, {
      products: 3,
      reads: { ...reads, y },
      writes: { dQkv, pulls: bind(pulls, 1) },
    });
    launchTiled(attention, KEY_VALUE_GRADIENT, {
      products: 4,
      reads: { ...reads, pulls: bind(pulls, 1) },
      writes: { dQkv },
    });
  },
};
