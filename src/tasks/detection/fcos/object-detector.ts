import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../../common/errors';
import type { DataModule } from '../../../data/modules/data-module';
import { countClasses } from '../../../data/dataset';
import type { DetectionBatch } from '../../../data/loading/batch';
import type { Size } from '../../../data/images/pixels';
import type { LabelledBox } from '../../../data/transforms/transform';
import type { MetricOptions } from '../../../metrics';
import * as ops from '../../../ops';
import { fcosLoss } from '../../../ops/fcos-loss';
import type { Notice, StageContext, StagePlan } from '../../stage';
import type { StepOutput } from '../../step';
import { TaskModule } from '../../task-module';
import { splitTaskOptions, type TaskOptions } from '../../task-options';
import { assignTargets, defaultRanges } from './assign-targets';
import { balanceClasses } from '../class-balance';
import { DetectionHead } from './detection-head';
import { detectorMetrics, MAP_METRIC, toScoredBoxes, toTrueBoxes } from '../detector-metrics';
import { objectDetectorSchema, type ObjectDetectorConfig } from './detector-schema';
import { FeaturePyramid } from '../feature-pyramid';
import { gridsOf, type LevelOutput } from './grid';
import { detectorPrediction, type DetectorPrediction } from '../prediction';
import { readDetections, type Candidates, type Detection } from '../select-detections';
import { decodeLevels, joinPoints } from './decode';

export type ObjectDetectorOptions = TaskOptions<typeof objectDetectorSchema>;

const DEFAULT_LR = 1e-4;
/** The focal loss has no gradient left at such a logit. */
const HIDDEN_LOGIT = -100;
const WARMUP_SHARE = 0.03;
/** Fewer images than this give batch norm too noisy an estimate. */
const SMALLEST_NORMALISED_BATCH = 4;

/**
 * FCOS: a backbone, a feature pyramid, and a head that predicts a class and a box at every point.
 * Tian et al., "FCOS: Fully Convolutional One-Stage Object Detection", ICCV 2019, arXiv:1904.01355.
 *
 * @example
 * const model = new ObjectDetector({ backbone: 'mobilenetv3_large_100', fpnChannels: 64, headNumConvs: 2, lr: 1e-3 });
 * await new AutoTrainer({ maxEpochs: 20 }).fit(model, new DetectionDataModule({ source, imageSize: 384 }));
 * const { boxes } = await model.predict(photo);
 */
export class ObjectDetector extends TaskModule<ObjectDetectorConfig, LabelledBox[][], DetectorPrediction> {
  readonly task = 'detection';
  readonly preferredMonitors = ['val/map', 'val/loss'];
  override readonly logNames = ['cls_loss', 'reg_loss', 'centerness_loss'];
  /** SGD's step grows with the gradient, so for it clipping only catches spikes. */
  override readonly defaultGradientClipVal = /sgd/i.test(this.config.optimizer) ? 35 : 1;
  declare fpn: FeaturePyramid;
  declare head: DetectionHead;
  /** Which of the backbone's maps feed the pyramid. */
  private mapIndices: number[] = [];
  private classWeights?: number[];
  /** Added to the class logits in training. It hides the classes that the model knows and the data lacks. */
  private classMask?: number[];
  private batchSize = Infinity;

  constructor(options: ObjectDetectorOptions = {}) {
    const notices: string[] = [];
    const metrics = detectorMetrics(options.metrics, notices);
    const split = splitTaskOptions(objectDetectorSchema, { ...options, metrics }, 'ObjectDetector');
    super({ ...split, notices: [...notices, ...(split.notices ?? [])] });
  }

  /** The head's maps for each level, finest first. It calls only `ops`, so it can be traced. */
  levelOutputs(images: tf.Tensor): LevelOutput[] {
    const levels = tf.tidy(() => {
      const maps = this.backbone.featureMaps(images);
      return this.head.call(this.fpn.call(this.mapIndices.map((index) => maps[index])));
    });
    return levels.map((maps, level) => ({ ...maps, stride: this.config.strides[level] }));
  }

  /** [N, points, classes + 5]: each point's class logits, four distances in strides, and centerness logit. */
  forward(images: tf.Tensor): tf.Tensor {
    const levels = this.levelOutputs(images);
    return joinPoints(levels.map((level) => ops.concat([level.classLogits, level.distances, level.centerness], 3)));
  }

  /** The weighted sum of the three losses, and each of them, for boxes in the input's pixels. */
  loss(levels: readonly LevelOutput[], boxes: readonly (readonly LabelledBox[])[]): Pick<StepOutput, 'loss' | 'logs'> {
    const { config, classWeights } = this;
    const { values, shape, totalWeight } = assignTargets(boxes, {
      grids: gridsOf(levels),
      ranges: config.regressRanges ?? defaultRanges(config.strides, this.preprocessing.imageSize),
      radius: config.centerSamplingRadius,
      classWeights,
    });
    return tf.tidy(() => {
      const options = { alpha: config.focalAlpha, gamma: config.focalGamma, normaliser: Math.max(1, totalWeight) };
      const losses = fcosLoss(this.withoutAbsentClasses(levels), tf.tensor(values, shape), options);
      const parts = tf.unstack(losses) as tf.Scalar[];
      return {
        loss: losses.mul([config.clsLossWeight, config.regLossWeight, config.centernessLossWeight]).sum<tf.Scalar>(),
        logs: Object.fromEntries(this.logNames.map((name, index) => [name, parts[index]])),
      };
    });
  }

  trainingStep({ images, targets }: DetectionBatch): StepOutput {
    return this.loss(this.levelOutputs(images), targets);
  }

  override async validationStep({ images, targets, samples }: DetectionBatch): Promise<StepOutput> {
    const levels = this.levelOutputs(images);
    try {
      const found = await this.detect(levels, samples);
      return {
        ...this.loss(levels, targets),
        predictions: found.map(toScoredBoxes),
        targets: samples.map(toTrueBoxes),
      };
    } finally {
      tf.dispose(levels);
    }
  }

  async predictBatch(images: tf.Tensor4D, sizes: readonly Size[]): Promise<DetectorPrediction[]> {
    const levels = this.evaluating(() => this.levelOutputs(images));
    const found = await this.detect(levels, sizes).finally(() => tf.dispose(levels));
    return found.map((detections, image) => detectorPrediction(detections, sizes[image], this.classes));
  }

  /** `boxes` and `scores` of every point, before non-maximum suppression. */
  override inferenceOutputs(images: tf.Tensor4D): Candidates<tf.Tensor> {
    return decodeLevels(this.levelOutputs(images));
  }

  override planStages(maxEpochs: number): StagePlan[] {
    const { lr = DEFAULT_LR, freezeBatchNorm } = this.config;
    const frozenStatistics = freezeBatchNorm ?? (this.isPretrained && this.batchSize < SMALLEST_NORMALISED_BATCH);
    const prepare = async (context: StageContext): Promise<void> => this.maskAbsentClasses(context);
    const warmupEpochs = maxEpochs * WARMUP_SHARE;
    return [{ name: 'finetune', epochs: maxEpochs, lr, frozenStatistics, warmupEpochs, prepare }];
  }

  override notices(): Notice[] {
    if (!('criterion' in this) || this.trainingStep !== ObjectDetector.prototype.trainingStep) return [];
    return [{ code: 'ignored-option', message: "Ignored the detector's criterion: override its loss method instead." }];
  }

  protected buildHead(): void {
    const { strides, fpnChannels: channels, headNumConvs: numConvs, backbone } = this.config;
    const { featureInfo } = this.backbone;
    const available = featureInfo.map(({ stride }) => stride);
    this.mapIndices = strides
      .filter((stride) => stride <= available.at(-1)!)
      .map((stride) => available.lastIndexOf(stride));
    if (this.mapIndices.includes(-1)) {
      throw new TabtrainError(
        'invalid-config',
        `The strides start at ${strides[0]}, but ${backbone} has feature maps only at ${available.join(', ')}.`,
      );
    }
    const inChannels = this.mapIndices.map((index) => featureInfo[index].channels);
    const extraLevels = strides.length - inChannels.length;
    this.fpn = this.child('fpn', new FeaturePyramid({ inChannels, channels, extraLevels }));
    this.head = this.child(
      'head',
      new DetectionHead({ channels, numConvs, numClasses: this.classes.length, levels: strides.length }),
    );
  }

  protected override defaultMetrics(): MetricOptions[] {
    return [MAP_METRIC];
  }

  /** Configs from elsewhere often count a background class, or the unused parent category of Roboflow's exports. */
  protected override agreesWith(numClasses: number, found: number): boolean {
    return numClasses === found || numClasses === found + 1;
  }

  protected override prepare(data: DataModule): void {
    this.classWeights = balanceClasses(
      countClasses(data.samples('train'), this.classes.length),
      this.config.classBalance,
    );
    this.batchSize = data.batchSize;
  }

  /** Data without a class says nothing about it. Training on it as background would only unlearn the class. */
  private maskAbsentClasses({ data, knownClasses }: StageContext): void {
    const counts = countClasses(data.samples('train'), this.classes.length);
    const mask = counts.map((count, label) => (count === 0 && label < knownClasses ? HIDDEN_LOGIT : 0));
    this.classMask = mask.includes(HIDDEN_LOGIT) ? mask : undefined;
  }

  private withoutAbsentClasses(levels: readonly LevelOutput[]): readonly LevelOutput[] {
    if (!this.training || this.classMask?.length !== this.classes.length) return levels;
    const mask = tf.tensor1d(this.classMask);
    return levels.map((level) => ({ ...level, classLogits: ops.add(level.classLogits, mask) }));
  }

  private detect(levels: readonly LevelOutput[], sizes: readonly Size[]): Promise<Detection[][]> {
    return readDetections(decodeLevels(levels), sizes, { ...this.config, preprocessing: this.preprocessing });
  }
}
