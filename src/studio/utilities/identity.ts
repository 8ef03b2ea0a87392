const numbers = new WeakMap<object, number>();
let count = 0;

/** A number that stands for this very object, for keys that must be JSON. */
export function identityOf(value: object): number {
  if (!numbers.has(value)) numbers.set(value, ++count);
  return numbers.get(value)!;
}
