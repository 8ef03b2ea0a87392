// FCOS's three losses and their gradients. One thread handles one point of one pyramid level.
import type { Kernel } from '../launch';

/** Floats per point in the targets: class index (-1 for background), weight, and four distances. */
export const TARGET_WIDTH = 6;

const SUM_LANES = 256;

const SHARED = /* wgsl */ `
  struct Truth { label: i32, weight: f32, sides: vec4f }

  // The targets of an image's levels lie one after another.
  fn targetRow(point: i32) -> i32 {
    return (point / u.levelPoints) * u.imagePoints + u.levelStart + point % u.levelPoints;
  }

  fn truthAt(row: i32) -> Truth {
    let at = row * ${TARGET_WIDTH};
    return Truth(
      i32(targets(at)),
      targets(at + 1),
      vec4f(targets(at + 2), targets(at + 3), targets(at + 4), targets(at + 5)),
    );
  }

  fn softplus(z: f32) -> f32 { return max(z, 0.0) + log(1.0 + exp(-abs(z))); }

  // The focal loss of one logit, and its derivative.
  fn focal(logit: f32, positive: bool, positiveWeight: f32) -> vec2f {
    let direction = select(-1.0, 1.0, positive);
    let margin = logit * direction;
    let tail = log(1.0 + exp(-abs(margin)));
    let entropy = max(-margin, 0.0) + tail;
    let logMiss = -max(margin, 0.0) - tail;
    let weight = select(u.negativeAlpha, u.positiveAlpha * positiveWeight, positive) * exp(u.gamma * logMiss);
    let miss = exp(logMiss);
    return weight * vec2f(entropy, -direction * (u.gamma * (1.0 - miss) * entropy + miss));
  }

  // A box is its distances (left, top, right, bottom) from the point, so both boxes contain the point.
  fn area(sides: vec4f) -> f32 { return (sides.x + sides.z) * (sides.y + sides.w); }

  fn centernessOf(sides: vec4f) -> f32 {
    let ratios = min(sides.xy, sides.zw) / max(sides.xy, sides.zw);
    return sqrt(ratios.x * ratios.y);
  }

  struct Areas { overlap: f32, united: f32, hull: f32 }

  fn areasOf(sides: vec4f, wanted: vec4f) -> Areas {
    let overlap = area(min(sides, wanted));
    return Areas(overlap, area(sides) + area(wanted) - overlap, area(max(sides, wanted)));
  }`;

export const fcosPointLosses: Kernel = {
  name: 'fcosPointLosses',
  code: () => /* wgsl */ `
    ${SHARED}
    fn run(point: i32) {
      let row = targetRow(point);
      let truth = truthAt(row);
      var losses = vec4f();
      for (var label = 0; label < u.classes; label++) {
        losses.x += focal(classLogits(point * u.classes + label), label == truth.label, truth.weight).x;
      }
      if (truth.label >= 0) {
        let areas = areasOf(distances(point), truth.sides);
        let logit = centerness(point);
        losses.y = truth.weight * (2.0 - areas.overlap / areas.united - areas.united / areas.hull);
        losses.z = truth.weight * (softplus(logit) - logit * centernessOf(truth.sides));
      }
      set_pointLosses(row, losses);
    }`,
};

/** One workgroup adds up all points in a fixed order, so that runs repeat exactly. */
export const fcosSumLosses: Kernel = {
  name: 'fcosSumLosses',
  workgroupSize: SUM_LANES,
  code: () => /* wgsl */ `
    var<workgroup> laneSums: array<vec4f, ${SUM_LANES}>;

    fn run(group: i32, lane: i32) {
      var sum = vec4f();
      for (var row = lane; row < u.rows; row += ${SUM_LANES}) { sum += pointLosses(row); }
      laneSums[lane] = sum;
      workgroupBarrier();
      if (lane >= 3) { return; }
      var total = vec4f();
      for (var other = 0; other < ${SUM_LANES}; other++) { total += laneSums[other]; }
      set_losses(lane, total[lane] * u.scale);
    }`,
};

export const fcosGradients: Kernel = {
  name: 'fcosGradients',
  code: () => /* wgsl */ `
    ${SHARED}
    fn areaGradient(sides: vec4f) -> vec4f { return (sides.yx + sides.wz).xyxy; }

    // Of 2 - overlap / united - united / hull.
    fn giouGradient(sides: vec4f, wanted: vec4f) -> vec4f {
      let areas = areasOf(sides, wanted);
      let ofOverlap = select(vec4f(), areaGradient(min(sides, wanted)), sides <= wanted);
      let ofHull = select(vec4f(), areaGradient(max(sides, wanted)), sides >= wanted);
      let ofUnited = areaGradient(sides) - ofOverlap;
      return (ofUnited * (areas.overlap / areas.united) - ofOverlap) / areas.united
        + (ofHull * (areas.united / areas.hull) - ofUnited) / areas.hull;
    }

    fn run(point: i32) {
      let truth = truthAt(targetRow(point));
      let seeds = vec3f(dy(0), dy(1), dy(2)) * u.scale;
      for (var label = 0; label < u.classes; label++) {
        let at = point * u.classes + label;
        set_dClassLogits(at, seeds.x * focal(classLogits(at), label == truth.label, truth.weight).y);
      }
      var ofBox = vec4f();
      var ofCenterness = 0.0;
      if (truth.label >= 0) {
        ofBox = giouGradient(distances(point), truth.sides);
        ofCenterness = exp(-softplus(-centerness(point))) - centernessOf(truth.sides);
      }
      set_dDistances(point, seeds.y * truth.weight * ofBox);
      set_dCenterness(point, seeds.z * truth.weight * ofCenterness);
    }`,
};
