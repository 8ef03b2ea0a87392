import { getFloat16 } from '@petamoriken/float16';

type Widen = (buffer: ArrayBuffer) => Float32Array;

let halfValues: Float32Array | undefined;

/** All 65,536 half-precision values by their bits: a look-up is far quicker than decoding each element. */
function halfTable(): Float32Array {
  const view = new DataView(new ArrayBuffer(2));
  return new Float32Array(2 ** 16).map((_, bits) => {
    view.setUint16(0, bits);
    return getFloat16(view, 0);
  });
}

function widenHalves(buffer: ArrayBuffer): Float32Array {
  const table = (halfValues ??= halfTable());
  const bits = new Uint16Array(buffer);
  const values = new Float32Array(bits.length);
  for (let index = 0; index < bits.length; index++) values[index] = table[bits[index]];
  return values;
}

/** A bfloat16 is the upper half of a float32. */
function widenBrainFloats(buffer: ArrayBuffer): Float32Array {
  const bits = new Uint32Array(new Uint16Array(buffer));
  for (let index = 0; index < bits.length; index++) bits[index] <<= 16;
  return new Float32Array(bits.buffer);
}

/** The element types that weight files hold, under their safetensors names. Bytes are little-endian. */
export const ELEMENT_TYPES = {
  F64: { bytes: 8, widen: (buffer) => new Float32Array(new Float64Array(buffer)) },
  F32: { bytes: 4, widen: (buffer) => new Float32Array(buffer) },
  F16: { bytes: 2, widen: widenHalves },
  BF16: { bytes: 2, widen: widenBrainFloats },
  I64: { bytes: 8, widen: (buffer) => Float32Array.from(new BigInt64Array(buffer), Number) },
  I32: { bytes: 4, widen: (buffer) => new Float32Array(new Int32Array(buffer)) },
  I16: { bytes: 2, widen: (buffer) => new Float32Array(new Int16Array(buffer)) },
  I8: { bytes: 1, widen: (buffer) => new Float32Array(new Int8Array(buffer)) },
  U8: { bytes: 1, widen: (buffer) => new Float32Array(new Uint8Array(buffer)) },
  BOOL: { bytes: 1, widen: (buffer) => new Float32Array(new Uint8Array(buffer)) },
} satisfies Record<string, { bytes: number; widen: Widen }>;

export type ElementType = keyof typeof ELEMENT_TYPES;

export function isElementType(name: string): name is ElementType {
  return Object.hasOwn(ELEMENT_TYPES, name);
}
