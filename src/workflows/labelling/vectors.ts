export function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

/** Adds `scale` times `step` to `target`, in place. */
export function addScaled(target: Float32Array, step: Float32Array, scale: number): void {
  for (let index = 0; index < target.length; index++) target[index] += scale * step[index];
}

export function toUnitLength(vector: Float32Array): Float32Array {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

export function centroidOf(vectors: readonly Float32Array[]): Float32Array {
  const centroid = new Float32Array(vectors[0].length);
  for (const vector of vectors) addScaled(centroid, vector, 1 / vectors.length);
  return centroid;
}

export function centred(vector: Float32Array, centroid: Float32Array): Float32Array {
  return vector.map((value, index) => value - centroid[index]);
}
