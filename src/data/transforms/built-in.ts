import type { Random } from '../../common/random';
import type { Size } from '../images/pixels';
import { compose, rotation, scaling, shearing, translation } from './affine';
import { adjustBrightness, adjustContrast, adjustHue, adjustSaturation } from './color';
import type { Corners } from './layout';
import type { Plan } from './plan';
import { applyRandomOperation, MAX_MAGNITUDE, RAND_AUGMENT, TRIVIAL_AUGMENT } from './policies';
import type { BuiltInTransform } from './transform';

type Name = BuiltInTransform['name'];
type Options<Key extends Name> = Extract<BuiltInTransform, { name: Key }>;
type Apply<Key extends Name> = (plan: Plan, random: Random, options: Options<Key>, hasBoxes: boolean) => void;
type Range = readonly [number, number];

const sizeOf = ([x1, y1, x2, y2]: Corners): Size => ({ width: x2 - x1, height: y2 - y1 });
const logUniform = (random: Random, [low, high]: Range): number =>
  Math.exp(random.uniform(Math.log(low), Math.log(high)));

/** A rectangle of the given size at a random place in `frame`. */
function placeIn(frame: Corners, { width, height }: Size, random: Random): Corners {
  const [x, y] = [random.uniform(frame[0], frame[2] - width), random.uniform(frame[1], frame[3] - height)];
  return [x, y, x + width, y + height];
}

/** torchvision's draw: a share of the area and an aspect ratio, tried ten times until they fit. */
function drawRectangle(
  frame: Corners,
  random: Random,
  { scale, ratio }: { scale: Range; ratio: Range },
): Corners | undefined {
  const whole = sizeOf(frame);
  for (let attempt = 0; attempt < 10; attempt++) {
    const [area, aspect] = [whole.width * whole.height * random.uniform(...scale), logUniform(random, ratio)];
    const size = { width: Math.sqrt(area * aspect), height: Math.sqrt(area / aspect) };
    if (size.width <= whole.width && size.height <= whole.height) return placeIn(frame, size, random);
  }
  return undefined;
}

/** The largest centred rectangle whose aspect ratio is in range. */
function centreRectangle(frame: Corners, [low, high]: Range): Corners {
  const { width, height } = sizeOf(frame);
  const [marginX, marginY] = [Math.max(0, width - height * high) / 2, Math.max(0, height - width / low) / 2];
  return [frame[0] + marginX, frame[1] + marginY, frame[2] - marginX, frame[3] - marginY];
}

const TRANSFORMS: { [Key in Name]: Apply<Key> } = {
  randomResizedCrop(plan, random, options) {
    const crop = drawRectangle(plan.bounds, random, options) ?? centreRectangle(plan.bounds, options.ratio);
    const { width, height } = sizeOf(crop);
    plan.move(compose(translation(-crop[0], -crop[1]), scaling(plan.size / width, plan.size / height)));
  },
  randomCrop(plan, random, { scale }) {
    const share = Math.sqrt(Math.min(1, random.uniform(...scale)));
    const { width, height } = sizeOf(plan.visible);
    const [x, y] = placeIn(plan.visible, { width: width * share, height: height * share }, random);
    plan.move(compose(translation(-x, -y), scaling(1 / share)));
  },
  scaleJitter(plan, random, { scale }) {
    plan.move(scaling(random.uniform(...scale)));
    // A side that overhangs is cropped at a random place; one that falls short is padded at its end, as in validation.
    const [x1, y1, x2, y2] = plan.bounds;
    const shift = (start: number, end: number): number =>
      -start - random.uniform(0, Math.max(0, end - start - plan.size));
    plan.move(translation(shift(x1, x2), shift(y1, y2)));
  },
  horizontalFlip: (plan) => plan.moveInPlace(scaling(-1, 1)),
  verticalFlip: (plan) => plan.moveInPlace(scaling(1, -1)),
  rotate90(plan, random) {
    for (let turns = random.integer(4); turns > 0; turns--) plan.move([0, 1, 0, -1, 0, plan.size]);
  },
  randomAffine(plan, random, { degrees, translate, scale, shear }) {
    const within = (limit: number): number => random.uniform(-limit, limit);
    const slant = shearing(Math.tan((within(shear) * Math.PI) / 180), 0);
    plan.moveInPlace(compose(compose(slant, rotation(within(degrees))), scaling(random.uniform(...scale))));
    plan.move(translation(within(translate) * plan.size, within(translate) * plan.size));
  },
  colorJitter(plan, random, { brightness, contrast, saturation, hue }) {
    const factor = (amount: number): number => random.uniform(Math.max(0, 1 - amount), 1 + amount);
    const changes = [
      () => brightness > 0 && adjustBrightness(plan, factor(brightness)),
      () => contrast > 0 && adjustContrast(plan, factor(contrast)),
      () => saturation > 0 && adjustSaturation(plan, factor(saturation)),
      () => hue > 0 && adjustHue(plan, random.uniform(-hue, hue)),
    ];
    for (const change of random.shuffled(changes)) change();
  },
  grayscale: (plan) => adjustSaturation(plan, 0),
  randomErasing(plan, random, options) {
    const corners = drawRectangle(plan.visible, random, options);
    if (corners) plan.steps.push({ kind: 'erase', corners: corners.map(Math.round) as Corners });
  },
  randAugment(plan, random, { numOps, magnitude }, hasBoxes) {
    for (let done = 0; done < numOps; done++)
      applyRandomOperation(plan, random, { magnitude, ranges: RAND_AUGMENT, hasBoxes });
  },
  trivialAugment(plan, random, _options, hasBoxes) {
    applyRandomOperation(plan, random, {
      magnitude: random.integer(MAX_MAGNITUDE + 1),
      ranges: TRIVIAL_AUGMENT,
      hasBoxes,
    });
  },
};

/** Draws a transform's random choices and adds them to the plan. */
export function applyBuiltIn(plan: Plan, transform: BuiltInTransform, random: Random, hasBoxes: boolean): void {
  if ('p' in transform && !random.chance(transform.p)) return;
  (TRANSFORMS[transform.name] as Apply<Name>)(plan, random, transform, hasBoxes);
}

/** Whether a transform can show more of an image, or more detail, than the validation input holds. */
export function reframes({ name }: BuiltInTransform): boolean {
  return ['randomResizedCrop', 'randomCrop', 'scaleJitter', 'randomAffine'].includes(name);
}
