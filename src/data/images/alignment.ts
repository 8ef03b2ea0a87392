// Compares a thumbnail with another image's hash. The words are those of appearance.ts.
import { HASH_BITS, MAX_INSET, signAt, spectrumOf, type Window } from './appearance';

export interface Alignment {
  window: Window;
  mismatch: number;
}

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

/** All edges together, then each alone. */
const MOVES = [
  [1, 1, 1, 1],
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [0, 0, 1, 0],
  [0, 0, 0, 1],
];
/** Step lengths, each with the mismatch past which it would be wasted. */
const DESCENT = [
  { step: 3, hopeless: 0.25 },
  { step: 1, hopeless: 0.1 },
];
const ROUNDS = 4;

/** Moves the window's edges by coordinate descent, until it shows what the hash's window showed. */
export function align(thumbnail: Uint8Array, hash: Uint8Array, start: Alignment): Alignment {
  let best = start;
  const improves = (move: number[], length: number): boolean => {
    const window = best.window.map((inset, edge) => inset + move[edge] * length) as unknown as Window;
    if (window.some((inset) => inset < 0 || inset > MAX_INSET)) return false;
    const mismatch = mismatchOf(spectrumOf(thumbnail, window), hash);
    if (mismatch >= best.mismatch) return false;
    best = { window, mismatch };
    return true;
  };
  for (const { step, hopeless } of DESCENT) {
    for (let round = 0; round < ROUNDS && best.mismatch <= hopeless; round++) {
      if (MOVES.filter((move) => improves(move, step) || improves(move, -step)).length === 0) break;
    }
  }
  return best;
}
