// Spherical k-means, seeded as in k-means++ (Arthur and Vassilvitskii, 2007).
import { Random } from '../../common/random';
import { groupBy } from '../../data/collections';
import { centred, centroidOf, dot, toUnitLength } from './vectors';

/** The centres are fitted to this many images at most, so that the cost grows slowly with the rest. */
const MOST_FITTED = 1500;
const ITERATIONS = 10;

function nearest(point: Float32Array, centres: readonly Float32Array[]): { group: number; likeness: number } {
  const likenesses = centres.map((centre) => dot(point, centre));
  const likeness = Math.max(...likenesses);
  return { group: likenesses.indexOf(likeness), likeness };
}

function seedCentres(points: readonly Float32Array[], count: number, random: Random): Float32Array[] {
  const centres = [points[0]];
  const distances = points.map(() => Infinity);
  while (centres.length < count) {
    points.forEach((point, at) => (distances[at] = Math.min(distances[at], 1 - dot(point, centres.at(-1)!))));
    let left = random.uniform(
      0,
      distances.reduce((sum, distance) => sum + distance, 0),
    );
    centres.push(points.find((_, at) => (left -= distances[at]) <= 0) ?? points[0]);
  }
  return centres;
}

/** At most `count` groups of indices into `features`: the largest group first, and in each the most typical image. */
export function groupSimilar(features: readonly Float32Array[], count: number): number[][] {
  if (features.length === 0) return [];
  const random = new Random('similar images');
  const sample = random.shuffled([...features]).slice(0, MOST_FITTED);
  const centroid = centroidOf(sample);
  const pointOf = (vector: Float32Array): Float32Array => toUnitLength(centred(vector, centroid));
  const points = sample.map(pointOf);
  let centres = seedCentres(points, Math.min(count, points.length), random);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const members = groupBy(points, (point) => nearest(point, centres).group);
    centres = [...members.values()].map((group) => toUnitLength(centroidOf(group)));
  }
  const placed = features.map((vector, index) => ({ index, ...nearest(pointOf(vector), centres) }));
  placed.sort((a, b) => b.likeness - a.likeness);
  return [...groupBy(placed, ({ group }) => group).values()]
    .sort((a, b) => b.length - a.length)
    .map((members) => members.map(({ index }) => index));
}
