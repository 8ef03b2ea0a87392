const hex = (value: number): string => (value >>> 0).toString(16).padStart(8, '0');

/** A fast 64-bit hash of two multiply-rotate lanes. It tells files apart; it is no defence against forgery. */
export function hashBytes(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let a = 0x9e3779b1 ^ bytes.length;
  let b = 0x85ebca77;
  const mix = (word: number): void => {
    a = Math.imul(a ^ word, 0xcc9e2d51);
    a = (a << 15) | (a >>> 17);
    b = Math.imul(b + word, 0x1b873593);
    b = ((b << 13) | (b >>> 19)) ^ a;
  };
  const whole = bytes.length & ~3;
  for (let index = 0; index < whole; index += 4) mix(view.getInt32(index, true));
  for (let index = whole; index < bytes.length; index++) mix(bytes[index]);
  for (let round = 0; round < 4; round++) mix(b);
  return hex(a) + hex(b);
}

const encoder = new TextEncoder();

export function hashText(text: string): string {
  return hashBytes(encoder.encode(text));
}
