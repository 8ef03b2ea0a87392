// timm's notation for the blocks of EfficientNet-like models. `ir_r2_k3_s2_e6_c24_se0.25` is two inverted residual
// blocks with 3 x 3 filters, stride 2, sixfold expansion, 24 channels and squeeze-excite.
import { roundHalfEven } from '../../common/rounding';
import type { Activation } from '../../ops';

export type BlockKind = 'cn' | 'ds' | 'dsa' | 'er' | 'ir' | 'uir' | 'mqa';

export interface BlockNotation {
  kind: BlockKind;
  repeats: number;
  channels: number;
  stride: number;
  /** `k`. Several sizes split the channels among them, as in MixNet. */
  kernel: number[];
  /** `a` and `p`: the filters before and after the main one. */
  firstKernel?: number[];
  lastKernel?: number[];
  expansion: number;
  seRatio: number;
  activation?: Activation;
  /** Whether the input is added where the shapes allow it. */
  skip: boolean;
  /** `fc`: expand from this many channels, whatever the input has. */
  expandFrom?: number;
  /** `gs`: channels per group. */
  groupSize?: number;
  /** `d`: an attention head's width. In other blocks it starts a space-to-depth stretch. */
  depth?: number;
  /** `h` and `v`: attention heads, and the stride of keys and values. */
  heads?: number;
  keyStride: number;
}

const ACTIVATIONS: Record<string, Activation> = { nre: 'relu', nsw: 'silu' };

function parseBlock(text: string): BlockNotation {
  const [kind, ...words] = text.split('_') as [BlockKind, ...string[]];
  const values = new Map(words.map((word) => word.split(/(\d.*)/, 2) as [string, string]));
  const number = (key: string): number | undefined => (values.has(key) ? Number(values.get(key)) : undefined);
  const sizes = (key: string): number[] | undefined => values.get(key)?.split('.').map(Number);
  return {
    kind,
    repeats: number('r')!,
    channels: number('c')!,
    stride: number('s')!,
    kernel: sizes('k')!,
    firstKernel: sizes('a'),
    lastKernel: sizes('p'),
    expansion: number('e') ?? 1,
    seRatio: number('se') ?? 0,
    activation: words.map((word) => ACTIVATIONS[word]).find(Boolean),
    skip: kind === 'cn' ? values.has('skip') : kind !== 'dsa' && !values.has('noskip'),
    expandFrom: number('fc'),
    groupSize: number('gs'),
    depth: number('d'),
    heads: number('h'),
    keyStride: number('v') ?? 1,
  };
}

/** A stage's blocks, one entry each, with its depth scaled. Later blocks get their share of repeats first. */
export function parseStage(text: string, depthMultiplier: number, round: (value: number) => number): BlockNotation[] {
  const groups = text.trim().split(/\s+/).map(parseBlock);
  let left = groups.reduce((sum, { repeats }) => sum + repeats, 0);
  let wanted = Math.max(1, round(left * depthMultiplier));
  const blocks: BlockNotation[] = [];
  for (const group of groups.toReversed()) {
    const repeats = Math.max(1, roundHalfEven((group.repeats / left) * wanted));
    blocks.unshift(...Array<BlockNotation>(repeats).fill(group));
    left -= group.repeats;
    wanted -= repeats;
  }
  return blocks.map((block, index) => (index === 0 ? block : { ...block, stride: 1 }));
}
