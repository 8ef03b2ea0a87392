import * as tf from '@tensorflow/tfjs';
import { sameShape } from '../common/host-tensor';
import { fcosGradients, fcosPointLosses, fcosSumLosses, TARGET_WIDTH } from '../gpu/kernels/fcos-loss';
import { bind, type Bindings, launch } from '../gpu/launch';
import { allocate } from '../gpu/tensors';
import { defineOp, expectShape } from './op';

export { TARGET_WIDTH };

/** What FCOS's head says about one pyramid level. */
export type LevelMaps = {
  /** [N, H, W, classes] */
  classLogits: tf.Tensor;
  /** [N, H, W, 4]: from each point to the left, top, right and bottom of its box, in strides. Never negative. */
  distances: tf.Tensor;
  /** [N, H, W, 1], as logits. */
  centerness: tf.Tensor;
};

export interface FcosLossOptions {
  /** The focal loss's weight of positives; negatives get the rest. A negative value weighs both by 1. */
  alpha: number;
  gamma: number;
  /** What the sums are divided by. */
  normaliser: number;
}

/** `targets`, and each level's maps under names such as `distances0`. */
type Inputs = Record<string, tf.Tensor>;
type Attributes = { levelCount: number; scale: number; gamma: number; positiveAlpha: number; negativeAlpha: number };

const MAP_NAMES = ['classLogits', 'distances', 'centerness'] as const;

function levelsOf(inputs: Partial<Inputs>, levelCount: number): LevelMaps[] {
  return Array.from(
    { length: levelCount },
    (_, level) => Object.fromEntries(MAP_NAMES.map((name) => [name, inputs[name + level]])) as LevelMaps,
  );
}

function pointsOf({ centerness }: LevelMaps): number {
  return centerness.size / centerness.shape[0];
}

function referenceLosses(
  inputs: Inputs,
  { levelCount, scale, gamma, positiveAlpha, negativeAlpha }: Attributes,
): tf.Tensor {
  const levels = levelsOf(inputs, levelCount);
  const [logits, sides, centerness] = MAP_NAMES.map((name) =>
    tf.concat(
      levels.map((maps) => maps[name].reshape([-1, pointsOf(maps), maps[name].shape[3]!])),
      1,
    ),
  );
  const [label, weight, given] = tf.split(inputs.targets, [1, 1, 4], 2);
  // Background points weigh nothing, but their arithmetic must stay finite.
  const wanted = given.add(label.less(0).toFloat());

  const positive = label.equal(tf.range(0, logits.shape[2]!)).toFloat();
  const margin = logits.mul(positive.mul(2).sub(1));
  const alpha = positive.mul(weight.mul(positiveAlpha).sub(negativeAlpha)).add(negativeAlpha);
  const focal = alpha.mul(tf.softplus(margin).mul(-gamma).exp()).mul(tf.softplus(margin.neg()));

  const product = (pair: tf.Tensor): tf.Tensor => tf.split(pair, 2, 2).reduce((x, y) => x.mul(y));
  const area = (box: tf.Tensor): tf.Tensor => product(tf.addN(tf.split(box, 2, 2)));
  const overlap = area(sides.minimum(wanted));
  const united = area(sides).add(area(wanted)).sub(overlap);
  const giou = tf.sub(2, overlap.div(united)).sub(united.div(area(sides.maximum(wanted))));

  const [near, far] = tf.split(wanted, 2, 2);
  const centred = product(near.minimum(far).div(near.maximum(far))).sqrt();
  const entropy = tf.softplus(centerness).sub(centerness.mul(centred));

  return tf.stack([focal.sum(), giou.mul(weight).sum(), entropy.mul(weight).sum()]).mul(scale);
}

/** Runs a kernel with a thread per point, once for each level. */
function launchLevels(
  kernel: typeof fcosGradients,
  inputs: Partial<Inputs>,
  { levelCount, ...floats }: Attributes,
  bindingsOf: (maps: LevelMaps, level: number) => { reads?: Bindings; writes: Bindings },
): void {
  const targets = inputs.targets!;
  let levelStart = 0;
  levelsOf(inputs, levelCount).forEach((maps, level) => {
    const { reads, writes } = bindingsOf(maps, level);
    const levelPoints = pointsOf(maps);
    launch(kernel, {
      reads: { ...maps, distances: bind(maps.distances, 4), targets, ...reads },
      writes,
      integers: { classes: maps.classLogits.shape[3]!, levelPoints, levelStart, imagePoints: targets.shape[1]! },
      floats,
      threads: maps.centerness.size,
    });
    levelStart += levelPoints;
  });
}

const fcosLossOp = defineOp<Inputs, Attributes>({
  name: 'fcosLoss',
  reference: referenceLosses,
  fused(inputs, attributes) {
    const rows = inputs.targets.size / TARGET_WIDTH;
    const pointLosses = bind(allocate([rows, 4]), 4);
    const losses = allocate([3]);
    launchLevels(fcosPointLosses, inputs, attributes, () => ({ writes: { pointLosses } }));
    launch(fcosSumLosses, {
      reads: { pointLosses },
      writes: { losses },
      integers: { rows },
      floats: { scale: attributes.scale },
      workgroups: 1,
    });
    return {
      output: losses,
      saved: inputs,
      backward: (dy, saved, gradients) =>
        launchLevels(fcosGradients, saved, attributes, (maps, level) => {
          const [dClassLogits, dDistances, dCenterness] = MAP_NAMES.map((name) => {
            const width = name === 'distances' ? 4 : 1;
            return bind(gradients.target(name + level, width) ?? allocate(maps[name].shape), width);
          });
          return { reads: { dy }, writes: { dClassLogits, dDistances, dCenterness } };
        }),
    };
  },
});

/**
 * FCOS's focal, GIoU and centerness losses, as a tensor of three. `targets` is [N, points of all levels, 6]: each
 * point's class index, weight and four distances, or -1 and zeros for the background.
 */
export function fcosLoss(levels: readonly LevelMaps[], targets: tf.Tensor, options: FcosLossOptions): tf.Tensor1D {
  const { alpha, gamma, normaliser } = options;
  const expected = [levels[0].centerness.shape[0], levels.reduce((sum, maps) => sum + pointsOf(maps), 0), TARGET_WIDTH];
  expectShape(sameShape(targets.shape, expected), `targets [${expected.join(', ')}]`, targets);
  const maps = levels.flatMap((level, index) => MAP_NAMES.map((name) => [name + index, level[name]]));
  const [positiveAlpha, negativeAlpha] = alpha < 0 ? [1, 1] : [alpha, 1 - alpha];
  return fcosLossOp(
    { targets, ...Object.fromEntries(maps) },
    { levelCount: levels.length, scale: 1 / normaliser, gamma, positiveAlpha, negativeAlpha },
  ) as tf.Tensor1D;
}
