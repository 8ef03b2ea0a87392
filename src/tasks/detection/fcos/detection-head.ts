import type * as tf from '@tensorflow/tfjs';
import { Conv2d, GroupNorm, init, Module, type Parameter, Sequential } from '../../../nn';
import * as ops from '../../../ops';
import type { LevelMaps } from '../../../ops/fcos-loss';

export interface DetectionHeadOptions {
  channels: number;
  numClasses: number;
  numConvs: number;
  levels: number;
}

/** How likely each class is at first, so that the background does not swamp the first steps. */
const CLASS_PRIOR = 0.01;
/** In strides. From zero, half of the distances would start behind their ReLU with no gradient. */
const FIRST_DISTANCE = 2;

function conv(channels: number, outputs: number, bias = 0): Conv2d {
  return new Conv2d(channels, outputs, 3, { padding: 1, weightInit: init.normal(0.01), biasInit: init.constant(bias) });
}

/** The paper's 32 groups, or as many as leave each an equal share of two or more channels. */
function groupCount(channels: number): number {
  return [32, 16, 8, 4, 2].find((groups) => channels % groups === 0 && channels > groups) ?? 1;
}

function tower(channels: number, numConvs: number): Sequential {
  // The ReLU is part of the norm, but keeps its index in the keys.
  const block = (): (Module | undefined)[] => [
    conv(channels, channels),
    new GroupNorm(groupCount(channels), channels, { activation: 'relu' }),
    undefined,
  ];
  return new Sequential(Array.from({ length: numConvs }, block).flat());
}

/** FCOS's head: one tower for classes and one for boxes and centerness, shared by all levels. */
export class DetectionHead extends Module<[levels: tf.Tensor[]], LevelMaps[]> {
  private readonly classTower: Sequential;
  private readonly boxTower: Sequential;
  private readonly classConv: Conv2d;
  private readonly boxConv: Conv2d;
  private readonly centernessConv: Conv2d;
  private readonly scales: Parameter[];

  constructor({ channels, numClasses, numConvs, levels }: DetectionHeadOptions) {
    super();
    this.classTower = this.child('cls_convs', tower(channels, numConvs));
    this.boxTower = this.child('reg_convs', tower(channels, numConvs));
    this.classConv = this.child('cls_pred', conv(channels, numClasses, Math.log(CLASS_PRIOR / (1 - CLASS_PRIOR))));
    this.boxConv = this.child('reg_pred', conv(channels, 4, FIRST_DISTANCE));
    this.centernessConv = this.child('centerness_pred', conv(channels, 1));
    this.scales = Array.from({ length: levels }, (_, level) => this.parameter(`scales.${level}.scale`, [], init.ones));
  }

  forward(levels: tf.Tensor[]): LevelMaps[] {
    return levels.map((features, level) => {
      const boxFeatures = this.boxTower.call(features);
      return {
        classLogits: this.classConv.call(this.classTower.call(features)),
        distances: ops.activate(ops.multiply(this.boxConv.call(boxFeatures), this.scales[level].value), 'relu'),
        centerness: this.centernessConv.call(boxFeatures),
      };
    });
  }
}
