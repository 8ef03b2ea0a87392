// Arrows that point left or right: a dataset whose labels a mirror swaps.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { encode } from 'fast-png';

const SIDE = 96;
const IMAGES_PER_CLASS = { train: 100, val: 25, test: 200 };

/** Park and Miller's generator, so that every run has the same images. */
function seededUniform() {
  let state = 1;
  return (low, high) => low + ((state = (state * 48271) % 2147483647) / 2147483647) * (high - low);
}

/** A dark arrow of random colour, place, length, width and tilt on a light ground, with noise. */
function drawArrow(direction, uniform) {
  const [ground, ink] = [150, 0].map((darkest) => [0, 1, 2].map(() => uniform(darkest, darkest + 105)));
  const [centreX, centreY, reach] = [uniform(38, 58), uniform(30, 66), uniform(18, 34)];
  const [tilt, shaft] = [uniform(-0.25, 0.25), uniform(0.12, 0.25)];
  const data = new Uint8ClampedArray(SIDE * SIDE * 3);
  for (let pixel = 0; pixel < SIDE * SIDE; pixel++) {
    const [x, y] = [((pixel % SIDE) - centreX) / reach, (Math.floor(pixel / SIDE) - centreY) / reach];
    const along = direction * (x * Math.cos(tilt) + y * Math.sin(tilt));
    const across = Math.abs(y * Math.cos(tilt) - x * Math.sin(tilt));
    const isInk = along > 0.3 ? across < 0.8 * (1 - along) : along > -1 && across < shaft;
    data.set(
      (isInk ? ink : ground).map((value) => value + uniform(-8, 8)),
      3 * pixel,
    );
  }
  return encode({ width: SIDE, height: SIDE, channels: 3, data });
}

export function writeArrows(root) {
  const uniform = seededUniform();
  for (const [split, count] of Object.entries(IMAGES_PER_CLASS)) {
    for (const [name, direction] of Object.entries({ left: -1, right: 1 })) {
      const folder = path.join(root, split, name);
      mkdirSync(folder, { recursive: true });
      for (let index = 0; index < count; index++)
        writeFileSync(path.join(folder, `${index}.png`), drawArrow(direction, uniform));
    }
  }
}
