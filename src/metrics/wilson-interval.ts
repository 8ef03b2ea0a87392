const Z_95 = 1.959963984540054;

/** The 95% Wilson score interval of a proportion, such as an accuracy measured on `total` images. */
export function wilsonInterval(successes: number, total: number): { low: number; high: number } {
  if (total <= 0) return { low: 0, high: 1 };
  const zSquared = Z_95 ** 2;
  const centre = (successes + zSquared / 2) / (total + zSquared);
  const margin = (Z_95 * Math.sqrt((successes * (total - successes)) / total + zSquared / 4)) / (total + zSquared);
  return { low: Math.max(0, centre - margin), high: Math.min(1, centre + margin) };
}
