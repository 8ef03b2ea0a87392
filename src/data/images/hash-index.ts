// Finds an image's near-duplicates among many hashes, in a time that hardly grows with their number. The words are
// those of appearance.ts.
//
//   1. probe      for a few windows, look beside the spectrum's lowest signs in a sorted list, and beside those that it
//                 would have if its weakest amplitudes had the other sign
//   2. shortlist  keep the few hashes of like tone whose lower 64 signs differ least
//   3. align      move the window until it shows what each hash's window showed
//   4. decide     by the mismatch and tone that are left, and by whether other images come nearly as close
import { align, type Alignment, mismatchOf } from './alignment';
import {
  type Appearance,
  contrastOf,
  countBits,
  HASHED_WINDOW,
  plainShareOf,
  spectrumOf,
  toneDistance,
  toneOf,
  type Window,
} from './appearance';

/** As it is; as if cropped all round, or the other image were; and as if cropped at each corner. */
const WINDOWS: Window[] = [
  HASHED_WINDOW,
  [4, 4, 4, 4],
  [12, 12, 12, 12],
  [2, 8, 2, 8],
  [8, 2, 2, 8],
  [2, 8, 8, 2],
  [8, 2, 8, 2],
];
/** Up to here every hash is looked at. */
const EXHAUSTIVE = 2048;
/** Of the 14 lowest signs, the 4 weakest are tried both ways, and each try looks at 24 hashes to either side. */
const PROBE = { bits: 14, doubtful: 4, reach: 24 };
const SHORTLIST = { length: 8, distance: 14, tone: 24 };
/** Images with less contrast than this have nothing to be told by. */
const MIN_CONTRAST = 3;
/** A strict copy is not cropped. A look-alike is no copy, but close enough to show that such images are common. */
const MISMATCH = { strict: 0.008, copy: 0.025, lookAlike: 0.08 };
/**
 * A plain image, such as a drawn shape, lines up with many others, so a copy must have the very same colours too.
 * A crop of a bare one, such as an arrow on white, cannot be told from another drawing at all.
 */
const PLAIN = { share: 0.4, tone: 3, bareShare: 0.83 };

export interface Match {
  /** Among the hashes. */
  index: number;
  strict: boolean;
}

interface View {
  window: Window;
  spectrum: Float32Array;
}

const wordAt = (hash: Uint8Array, at: number): number =>
  ((hash[at] << 24) | (hash[at + 1] << 16) | (hash[at + 2] << 8) | hash[at + 3]) >>> 0;
const signsFrom = (spectrum: Float32Array, start: number): number =>
  spectrum.subarray(start, start + 32).reduce((word, amplitude) => (word << 1) | Number(amplitude > 1e-3), 0) >>> 0;

export class HashIndex {
  /** The hashes' indices, sorted by their lowest 32 signs, and in that order those and the next 32. */
  private readonly order: number[];
  private readonly lowest: Int32Array;
  private readonly next: Int32Array;

  constructor(private readonly hashes: readonly (Uint8Array | undefined)[]) {
    const words = hashes.map((hash) => (hash && contrastOf(hash) >= MIN_CONTRAST ? wordAt(hash, 0) : -1));
    this.order = [...words.keys()].filter((index) => words[index] >= 0).sort((a, b) => words[a] - words[b]);
    this.lowest = Int32Array.from(this.order, (index) => words[index]);
    this.next = Int32Array.from(this.order, (index) => wordAt(hashes[index]!, 4));
  }

  /** The closest few near-duplicates of an image. Its own hash is left out. */
  matchesOf({ thumbnail, hash }: Appearance): Match[] {
    if (contrastOf(hash) < MIN_CONTRAST || this.order.length === 0) return [];
    const views = WINDOWS.map((window) => ({ window, spectrum: spectrumOf(thumbnail, window) }));
    const tone = toneOf(thumbnail);
    const copies: Match[] = [];
    const candidates: { index: number; start: Alignment }[] = [];
    for (const index of this.shortlist(hash, tone, views)) {
      const other = this.hashes[index]!;
      const starts = views.map(({ window, spectrum }) => ({ window, mismatch: mismatchOf(spectrum, other) }));
      if (starts[0].mismatch <= MISMATCH.strict && toneDistance(tone, other) <= PLAIN.tone)
        copies.push({ index, strict: true });
      else candidates.push({ index, start: starts.reduce((a, b) => (b.mismatch < a.mismatch ? b : a)) });
    }
    const plainShare = plainShareOf(thumbnail);
    if (plainShare > PLAIN.bareShare) return copies;
    const loose: Match[] = [];
    let lookAlikes = 0;
    for (const { index, start } of candidates.sort((a, b) => a.start.mismatch - b.start.mismatch)) {
      const other = this.hashes[index]!;
      const { window, mismatch } = align(thumbnail, other, start);
      if (mismatch > MISMATCH.lookAlike) break;
      const isAlike = plainShare <= PLAIN.share || toneDistance(toneOf(thumbnail, window), other) <= PLAIN.tone;
      if (mismatch <= MISMATCH.copy && isAlike) loose.push({ index, strict: false });
      else if (++lookAlikes > loose.length + copies.length) break;
    }
    return lookAlikes < loose.length + copies.length ? [...copies, ...loose] : copies;
  }

  private shortlist(own: Uint8Array, tone: number[], views: View[]): number[] {
    const { order, lowest, next, hashes } = this;
    const distances = new Map<number, number>();
    let limit = SHORTLIST.distance;
    const closest = (): number[] => [...distances.keys()].sort((a, b) => distances.get(a)! - distances.get(b)!);
    for (const { spectrum } of views) {
      const [first, second] = [signsFrom(spectrum, 0) | 0, signsFrom(spectrum, 32) | 0];
      for (const [start, end] of this.probes(first, spectrum)) {
        for (let place = start; place < end; place++) {
          const distance = countBits(first ^ lowest[place]) + countBits(second ^ next[place]);
          if (distance > limit) continue;
          const index = order[place];
          if (hashes[index] === own || toneDistance(tone, hashes[index]!) > SHORTLIST.tone) continue;
          distances.set(index, Math.min(distance, distances.get(index) ?? distance));
          if (distances.size <= SHORTLIST.length) continue;
          const farthest = closest().at(-1)!;
          limit = distances.get(farthest)! - 1;
          distances.delete(farthest);
        }
      }
    }
    return closest();
  }

  /** The stretches of the sorted list to look at. */
  private probes(word: number, spectrum: Float32Array): [start: number, end: number][] {
    const { lowest } = this;
    if (lowest.length <= EXHAUSTIVE) return [[0, lowest.length]];
    const weakest = Array.from({ length: PROBE.bits }, (_, bit) => bit)
      .sort((a, b) => Math.abs(spectrum[a]) - Math.abs(spectrum[b]))
      .slice(0, PROBE.doubtful);
    const words = weakest.reduce((all, bit) => all.concat(all.map((one) => one ^ (1 << (31 - bit)))), [word]);
    return words.map((wanted) => {
      let [low, high] = [0, lowest.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (lowest[middle] >>> 0 < wanted >>> 0) low = middle + 1;
        else high = middle;
      }
      return [Math.max(0, low - PROBE.reach), Math.min(lowest.length, low + PROBE.reach)];
    });
  }
}
