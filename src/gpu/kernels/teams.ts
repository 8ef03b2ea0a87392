// A team shares one long sum: a workgroup on a GPU, and a single thread on a CPU, where barriers are slow.
import { architecture } from '../architecture';
import { type Kernel, launch, type Launch } from '../launch';
import { vectorType } from '../wgsl';

const TEAM_SIZE = 64;
/** Below this many terms one thread is done before a team has met at its barriers. */
const SHORTEST_SHARED_SUM = 16;

const SHARED_SUM = /* wgsl */ `
  var<workgroup> teamTerms: array<V, TEAM>;
  fn teamSum(value: V, lane: i32) -> V {
    workgroupBarrier();
    teamTerms[lane] = value;
    for (var reach = TEAM / 2; reach > 0; reach /= 2) {
      workgroupBarrier();
      if (lane < reach) { teamTerms[lane] += teamTerms[lane + reach]; }
    }
    workgroupBarrier();
    return teamTerms[0];
  }
  fn run(item: i32, lane: i32) { work(item, lane); }`;

const SOLO_SUM = /* wgsl */ `
  fn teamSum(value: V, lane: i32) -> V { return value; }
  fn run(item: i32) { work(item, 0); }`;

/**
 * Runs `fn work(item: i32, lane: i32)` with one team an item. Lanes take every `TEAM`th of about `terms` terms and
 * join them with `teamSum(value, lane)`. `total(value)` adds up the components of a `V`.
 */
export function launchTeams(
  kernel: Kernel,
  { items, terms, ...options }: Launch & { items: number; terms: number },
): void {
  const shared = architecture() === 'gpu' && terms >= SHORTEST_SHARED_SUM;
  const width = options.width ?? 1;
  const code = (): string => /* wgsl */ `
    alias V = ${vectorType(width)};
    const TEAM = ${shared ? TEAM_SIZE : 1}i;
    fn total(value: V) -> f32 { return ${width === 4 ? 'dot(value, V(1))' : 'value'}; }
    ${shared ? SHARED_SUM : SOLO_SUM}
    ${kernel.code()}`;
  launch(
    {
      name: kernel.name,
      variant: `${kernel.variant ?? ''} ${shared ? 'team' : 'solo'}`,
      workgroupSize: TEAM_SIZE,
      code,
    },
    { ...options, ...(shared ? { workgroups: items } : { threads: items }) },
  );
}
