/** A row-major tensor in ordinary memory. */
export interface HostTensor {
  shape: number[];
  data: Float32Array;
}

/** Weights under timm's keys, in PyTorch's layouts. */
export type StateDict = Map<string, HostTensor>;

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** Reorders the axes of a tensor of up to four dimensions, as `torch.permute` does. */
export function permute({ shape, data }: HostTensor, axes: readonly number[]): HostTensor {
  const lengths = axes.map((axis) => shape[axis]);
  const strides = axes.map((axis) => sizeOf(shape.slice(axis + 1)));
  const [n0, n1, n2, n3] = [1, 1, 1, 1, ...lengths].slice(-4);
  const [s0, s1, s2, s3] = [0, 0, 0, 0, ...strides].slice(-4);
  const result = new Float32Array(data.length);
  let next = 0;
  for (let a = 0; a < n0; a++) {
    for (let b = 0; b < n1; b++) {
      for (let c = 0; c < n2; c++) {
        const start = a * s0 + b * s1 + c * s2;
        for (let d = 0; d < n3; d++) result[next++] = data[start + d * s3];
      }
    }
  }
  return { shape: lengths, data: result };
}
