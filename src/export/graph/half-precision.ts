import { setFloat16 } from '@petamoriken/float16';
import type { Graph, Value } from './graph';

const LARGEST_HALF = 65504;

/** The filters and matrices, which are nearly all of a file's bytes. Any that half precision cannot hold is left out. */
export function halvableWeights({ nodes }: Graph): Set<Value> {
  const weights = nodes.filter(({ kind }) => kind === 'conv' || kind === 'matMul').map(({ inputs }) => inputs[1]);
  return new Set(
    weights.filter((value) => value.kind === 'constant' && value.data.every((item) => Math.abs(item) <= LARGEST_HALF)),
  );
}

/** The bits of the nearest half-precision values. */
export function toHalves(values: Float32Array): Uint16Array {
  const halves = new DataView(new ArrayBuffer(2 * values.length));
  for (let index = 0; index < values.length; index++) setFloat16(halves, 2 * index, values[index], true);
  return new Uint16Array(halves.buffer);
}
