import type { Box } from '../../dataset';
import type { Size } from '../../images/pixels';
import { mapCorners } from '../../transforms/affine';
import type { Corners } from '../../transforms/layout';
import type { Plan } from '../../transforms/plan';
import type { LabelledBox } from '../../transforms/transform';

/** A box that keeps less than this share of its area in the image is dropped. */
const MIN_VISIBLE_SHARE = 0.25;

const area = ([x1, y1, x2, y2]: Corners): number => (x2 - x1) * (y2 - y1);

/** Where the boxes of an image of this size end up in the model's input. Crowd regions are no targets. */
export function warpBoxes(boxes: readonly Box[], original: Size, plan: Plan): LabelledBox[] {
  const map = plan.mapFrom(original);
  return boxes.flatMap(({ x, y, width, height, label, crowd }) => {
    const whole = mapCorners(map, [x, y, x + width, y + height]);
    const corners = plan.clip(whole);
    return !crowd && area(corners) > MIN_VISIBLE_SHARE * area(whole) ? [{ corners, label }] : [];
  });
}
