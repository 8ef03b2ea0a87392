// Workgroup reductions. The lanes of a workgroup share one long sum on a GPU. On a CPU, where barriers are slow, the
// same code runs with a single lane.
import { architecture } from '../architecture';
import { type Kernel, launch, type Launch } from '../launch';
import { vectorType } from '../wgsl';

/** The largest workgroup that every device accepts. */
export const MOST_LANES = 256;
const USUAL_LANES = 64;
/** Below this many terms one thread is done before a workgroup has met at its barriers. */
const SHORTEST_SHARED_SUM = 16;

const SHARED_SUM = /* wgsl */ `
  var<workgroup> laneTerms: array<V, LANES>;
  fn reduceAbreast(value: V, lane: i32, abreast: i32) -> V {
    workgroupBarrier();
    laneTerms[lane] = value;
    for (var reach = LANES / 2; reach >= abreast; reach /= 2) {
      workgroupBarrier();
      if (lane < reach) { laneTerms[lane] += laneTerms[lane + reach]; }
    }
    workgroupBarrier();
    return laneTerms[lane & (abreast - 1)];
  }
  fn awaitWrites() { storageBarrier(); }
  fn run(item: i32, lane: i32) { work(item, lane); }`;

const SOLO_SUM = /* wgsl */ `
  fn reduceAbreast(value: V, lane: i32, abreast: i32) -> V { return value; }
  fn awaitWrites() {}
  fn run(item: i32) { work(item, 0); }`;

export interface Reduction extends Launch {
  items: number;
  /** About how many terms an item sums. */
  terms: number;
  /** A power of two. Default 64. */
  lanes?: number;
}

/** The value of `LANES` in a reduction's code. */
export function lanesFor(terms: number, wanted = USUAL_LANES): number {
  return architecture() === 'gpu' && terms >= SHORTEST_SHARED_SUM ? wanted : 1;
}

/** How many of `count` separate sums fit abreast in a workgroup: a power of two. */
export function abreastFor(count: number, lanes: number): number {
  return Math.min(2 ** Math.ceil(Math.log2(count)), lanes);
}

/**
 * Runs `fn work(item: i32, lane: i32)` with `LANES` lanes an item. Its code may call:
 * - `reduceSum(value, lane)`, the sum over all lanes;
 * - `reduceAbreast(value, lane, abreast)`, the sum over the lanes with the same `lane % abreast`;
 * - `total(value)`, the sum of a `V`'s components;
 * - `awaitWrites()`, after which it reads what the item's other lanes have stored.
 */
export function launchReduction(kernel: Kernel, { items, terms, lanes: wanted, ...options }: Reduction): void {
  const lanes = lanesFor(terms, wanted);
  const width = options.width ?? 1;
  const code = (): string => /* wgsl */ `
    alias V = ${vectorType(width)};
    const LANES = ${lanes}i;
    fn total(value: V) -> f32 { return ${width === 4 ? 'dot(value, V(1))' : 'value'}; }
    fn reduceSum(value: V, lane: i32) -> V { return reduceAbreast(value, lane, 1); }
    ${lanes > 1 ? SHARED_SUM : SOLO_SUM}
    ${kernel.code()}`;
  launch(
    {
      name: kernel.name,
      variant: `${kernel.variant ?? ''} ${lanes} lanes`,
      workgroupSize: lanes > 1 ? lanes : USUAL_LANES,
      code,
    },
    { ...options, ...(lanes > 1 ? { workgroups: items } : { threads: items }) },
  );
}
