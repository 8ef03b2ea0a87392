// Nearest-neighbour outlier detection (Sun et al., 2022): an image is novel if no example is as like it as the
// examples are like each other.
import { dot } from './vectors';

/** Near copies, such as successive frames, say nothing of how far a class ranges, so the nearest share is skipped. */
const SKIPPED_SHARE = 0.5;
/** New images of a class lie a little further out than those seen. */
const MARGIN = 1.25;
const MOST_COMPARED = 100;

/** How far, as one minus the likeness, an image may lie from the nearest of a class's examples. */
export function reachOf(examples: readonly Float32Array[]): number {
  const some = examples.slice(0, MOST_COMPARED);
  if (some.length < 2) return Infinity;
  const spreads = some.map((example, at) => {
    const distances = some.filter((_, other) => other !== at).map((other) => 1 - dot(example, other));
    return distances.sort((a, b) => a - b)[Math.floor(SKIPPED_SHARE * (distances.length - 1))];
  });
  return MARGIN * spreads.sort((a, b) => a - b)[spreads.length >> 1];
}
