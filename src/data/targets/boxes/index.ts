import type { LabelledBox } from '../../transforms/transform';
import type { TargetKind } from '../target-kind';
import { warpBoxes } from './warp';

/** Upright rectangles around objects. An image may have none. */
export const boxTargets: TargetKind<LabelledBox[][]> = {
  noun: ['box', 'boxes'],
  count: (samples) => ({ boxes: samples.reduce((count, { boxes }) => count + boxes.length, 0) }),
  fingerprint: ({ boxes }) => [
    [],
    boxes.map(({ x, y, width, height, label, crowd }) => [x, y, width, height, label, crowd]),
  ],
  remap(sample, newIndices) {
    const boxes = sample.boxes.flatMap((box) => {
      const label = newIndices[box.label];
      return label === undefined ? [] : label === box.label ? [box] : [{ ...box, label }];
    });
    return { ...sample, boxes };
  },
  refuseLabels: (count) => (count === 0 ? undefined : 'boxes, not labels'),
  hasBoxes: true,
  warp: (sample, plan) => ({ boxes: warpBoxes(sample.boxes, sample, plan) }),
  collate: ({ images, boxes }) => ({ images, targets: boxes }),
};
