// Finds an image's near-duplicates among many hashes, in a time that hardly grows with their number:
//
//   1. probe     look beside the image's own lowest signs in a sorted list, and beside those that it would have if its
//                weakest amplitudes had the other sign
//   2. shortlist keep the few hashes of like tone whose lower 64 signs differ least
//   3. align     move the image's window until it shows what the hash's window showed
//   4. decide    by the share of the image's spectrum that has the wrong sign
import {
  type Appearance,
  contrastOf,
  countBits,
  HASH_BITS,
  HASHED_WINDOW,
  MAX_INSET,
  signAt,
  spectrumOf,
  toneDistance,
  type Window,
} from './appearance';

/** Up to here every hash is looked at. */
const EXHAUSTIVE = 4096;
/** Of the 14 lowest signs, the 5 weakest are tried both ways, and each try looks at 32 hashes to either side. */
const PROBE = { bits: 14, doubtful: 5, reach: 32 };
const SHORTLIST = { length: 8, aligned: 2, distance: 20 };
/** Images with less contrast than this have nothing to be told by. */
const MIN_CONTRAST = 3;
/** The most mismatch and difference of tone that a copy has. docs/splits.md has the figures behind them. */
const STRICT = { mismatch: 0.012, tone: 3 };
const LOOSE = { mismatch: 0.035, tone: 14 };

export interface Match {
  /** Among the hashes. */
  index: number;
  strict: boolean;
}

const wordAt = (hash: Uint8Array, at: number): number =>
  ((hash[at] << 24) | (hash[at + 1] << 16) | (hash[at + 2] << 8) | hash[at + 3]) >>> 0;

/**
 * The share of a spectrum that has another sign than the hash: 0 for the same image, and about 0.5 for another.
 * Amplitudes count up to their mean, or the layout that all of a dataset's images share would drown what differs.
 */
export function mismatchOf(spectrum: Float32Array, hash: Uint8Array): number {
  let mean = 0;
  for (let bit = 0; bit < HASH_BITS; bit++) mean += Math.abs(spectrum[bit]) / HASH_BITS;
  let [wrong, all] = [0, 0];
  for (let bit = 0; bit < HASH_BITS; bit++) {
    const weight = Math.min(mean, Math.abs(spectrum[bit]));
    all += weight;
    if (Number(spectrum[bit] > 0) !== signAt(hash, bit)) wrong += weight;
  }
  return all > 0 ? wrong / all : 1;
}

/** Each edge alone, then all together. */
const MOVES = [
  [1, 1, 1, 1],
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [0, 0, 1, 0],
  [0, 0, 0, 1],
];
/** Step lengths, each with the mismatch past which finer steps would be wasted. */
const DESCENT = [
  { step: 4, hopeless: 0.16 },
  { step: 2, hopeless: 0.08 },
  { step: 1, hopeless: 0 },
];

/** The least mismatch that coordinate descent over the window's edges finds. */
export function alignedMismatch(thumbnail: Uint8Array, hash: Uint8Array, unaligned: number): number {
  let [window, least] = [HASHED_WINDOW, unaligned];
  const improves = (move: number[], length: number): boolean => {
    const moved = window.map((inset, edge) => inset + move[edge] * length) as unknown as Window;
    if (moved.some((inset) => inset < 0 || inset > MAX_INSET)) return false;
    const mismatch = mismatchOf(spectrumOf(thumbnail, moved), hash);
    if (mismatch >= least) return false;
    [window, least] = [moved, mismatch];
    return true;
  };
  for (const { step, hopeless } of DESCENT) {
    for (let round = 0; round < 3; round++) {
      if (MOVES.filter((move) => improves(move, step) || improves(move, -step)).length === 0) break;
    }
    if (least > hopeless) break;
  }
  return least;
}

export class HashIndex {
  /** The hashes' indices, sorted by their lowest 32 signs, and in that order those and the next 32. */
  private readonly order: number[];
  private readonly lowest: Uint32Array;
  private readonly next: Uint32Array;

  constructor(private readonly hashes: readonly (Uint8Array | undefined)[]) {
    const words = hashes.map((hash) => (hash && contrastOf(hash) >= MIN_CONTRAST ? wordAt(hash, 0) : -1));
    this.order = [...words.keys()].filter((index) => words[index] >= 0).sort((a, b) => words[a] - words[b]);
    this.lowest = Uint32Array.from(this.order, (index) => words[index]);
    this.next = Uint32Array.from(this.order, (index) => wordAt(hashes[index]!, 4));
  }

  /** The closest few near-duplicates of an image. Its own hash is left out. */
  matchesOf({ thumbnail, hash }: Appearance): Match[] {
    if (contrastOf(hash) < MIN_CONTRAST) return [];
    const spectrum = spectrumOf(thumbnail);
    return this.shortlist(hash, spectrum)
      .map((index) => ({ index, mismatch: mismatchOf(spectrum, this.hashes[index]!) }))
      .sort((a, b) => a.mismatch - b.mismatch)
      .flatMap(({ index, mismatch }, place, all) => {
        const other = this.hashes[index]!;
        const strict = mismatch <= STRICT.mismatch && toneDistance(hash, other) <= STRICT.tone;
        if (mismatch <= LOOSE.mismatch) return [{ index, strict }];
        const isWorthAligning = (all[place - SHORTLIST.aligned]?.mismatch ?? 0) <= LOOSE.mismatch;
        return isWorthAligning && alignedMismatch(thumbnail, other, mismatch) <= LOOSE.mismatch
          ? [{ index, strict }]
          : [];
      });
  }

  private shortlist(hash: Uint8Array, spectrum: Float32Array): number[] {
    const { order, lowest, next, hashes } = this;
    const [ownLowest, ownNext] = [wordAt(hash, 0), wordAt(hash, 4)];
    const found: { index: number; distance: number }[] = [];
    let limit = SHORTLIST.distance;
    for (const [start, end] of this.probes(ownLowest, spectrum)) {
      for (let place = start; place < end; place++) {
        const distance = countBits(ownLowest ^ lowest[place]) + countBits(ownNext ^ next[place]);
        if (distance > limit) continue;
        const index = order[place];
        if (hashes[index] === hash || toneDistance(hash, hashes[index]!) > LOOSE.tone) continue;
        if (found.some((earlier) => earlier.index === index)) continue;
        found.splice(found.findLastIndex((earlier) => earlier.distance <= distance) + 1, 0, { index, distance });
        if (found.length > SHORTLIST.length) limit = found.pop()!.distance - 1;
      }
    }
    return found.map(({ index }) => index);
  }

  /** The stretches of the sorted list to look at. */
  private probes(word: number, spectrum: Float32Array): [start: number, end: number][] {
    const { lowest } = this;
    if (lowest.length <= EXHAUSTIVE) return [[0, lowest.length]];
    const weakest = Array.from({ length: PROBE.bits }, (_, bit) => bit)
      .sort((a, b) => Math.abs(spectrum[a]) - Math.abs(spectrum[b]))
      .slice(0, PROBE.doubtful);
    const words = weakest.reduce((all, bit) => all.concat(all.map((one) => (one ^ (1 << (31 - bit))) >>> 0)), [word]);
    return words.map((wanted) => {
      let [low, high] = [0, lowest.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (lowest[middle] < wanted) low = middle + 1;
        else high = middle;
      }
      return [Math.max(0, low - PROBE.reach), Math.min(lowest.length, low + PROBE.reach)];
    });
  }
}
