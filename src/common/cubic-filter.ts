/** The weight of Pillow's bicubic filter (a = -0.5) at a distance from its centre. */
export function cubicFilter(distance: number): number {
  const x = Math.abs(distance);
  if (x >= 2) return 0;
  return x < 1 ? (1.5 * x - 2.5) * x * x + 1 : (((x - 5) * x + 8) * x - 4) * -0.5;
}
