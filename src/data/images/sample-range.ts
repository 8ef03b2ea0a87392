/** Not 14: such data is visible as it is, and a true 16-bit image may well be that dim. */
const SENSOR_BITS = [8, 10, 12, 16];

/**
 * The value that stands for white in a 16-bit image. Cameras and microscopes store 10 or 12 bits in such files
 * without saying so, and by the full range those would be black. Going by whole bit depths, and not by the brightest
 * sample itself, gives most images of one camera the same scale.
 */
export function whiteLevel(brightest: number): number {
  return 2 ** SENSOR_BITS.find((bits) => brightest < 2 ** bits)! - 1;
}
