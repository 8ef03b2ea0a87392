// A ported pipeline resizes with transforms. Here one description does, so their sizes become its options.
import type { Section } from '../common/config-section';

/** `[height, width]`, or one number: the shorter side for `Resize`, and both sides for a crop. */
function takeSize(step: Section): number[] | undefined {
  const [size, height, width] = ['size', 'height', 'width'].map((key) => step.take(key));
  const sides = [size ?? (height === undefined ? [] : [height, width ?? height])].flat().map(Number);
  return sides.length > 0 ? sides : undefined;
}

/** What a list of transforms says about the input. */
export interface PortedResizing {
  /** Where it says so. */
  path: string;
  imageSize: number;
  crop?: { crop_mode: 'center' | 'squash'; crop_pct: number };
}

/** Takes the sizes out of a list's steps. */
export function takeResizing(steps: readonly Section[]): PortedResizing | undefined {
  const sized = steps.flatMap((step) => {
    const sides = /Resize|Crop/.test(step.className ?? '') ? takeSize(step) : undefined;
    return sides ? [{ step, sides }] : [];
  });
  const last = sized.at(-1);
  if (!last) return undefined;
  const imageSize = Math.max(...last.sides);
  if (last.sides.some((side) => side !== imageSize)) {
    last.step.notice(
      `Inputs are square, so ${imageSize} px stands in for ${last.step.path}'s ${last.sides.join(' x ')}.`,
    );
  }
  const found = { path: last.step.path, imageSize };
  const resize = sized.findLast(({ step }) => step.className === 'Resize')?.sides;
  if (!resize) return found;
  const crop_mode = resize.length > 1 ? 'squash' : 'center';
  return { ...found, crop: { crop_mode, crop_pct: imageSize / Math.max(...resize) } };
}

/** Validation's sizes go before training's, and both before `image_size`, as in AutoTimm. */
export function applyResizing(
  data: Section,
  [evaluation, training]: (PortedResizing | undefined)[],
  canCrop: boolean,
): void {
  const chosen = evaluation ?? training;
  if (!chosen) return;
  const others = {
    [data.pathOf('image_size')]: data.get('image_size'),
    ...(training && { [training.path]: training.imageSize }),
  };
  for (const [path, size] of Object.entries(others)) {
    if (size === undefined || Number(size) === chosen.imageSize) continue;
    data.notice(`Ignored the size ${size} of ${path}: ${chosen.path} makes it ${chosen.imageSize}.`);
  }
  data.set('image_size', chosen.imageSize);
  if (!chosen.crop) return;
  if (canCrop) data.merge(chosen.crop);
  else
    data.notice(`${chosen.path} sets only the size: this task's images are padded to a square, and never stretched.`);
}
