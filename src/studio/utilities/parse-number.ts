export interface NumberLimits {
  min?: number;
  max?: number;
  integer?: boolean;
}

/** Reads a number as people type it (`0.001`, `1e-3`, `0,001`), or throws an error that says what was expected. */
export function parseNumber(text: string, { min = -Infinity, max = Infinity, integer }: NumberLimits = {}): number {
  // In a whole number a comma groups thousands; elsewhere it is a decimal comma.
  const plain = integer ? text.replace(/,(?=\d{3}\b)/g, '') : text.replace(',', '.');
  const value = plain.trim() === '' ? NaN : Number(plain);
  if (!Number.isFinite(value))
    throw new Error(integer ? 'Enter a whole number.' : 'Enter a number, such as 0.001 or 1e-3.');
  if (integer && !Number.isInteger(value)) throw new Error('Enter a whole number.');
  if (value < min) throw new Error(`Enter ${min} or more.`);
  if (value > max) throw new Error(`Enter ${max} or less.`);
  return value;
}
