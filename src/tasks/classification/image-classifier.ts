import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import type { DataModule } from '../../data/modules/data-module';
import type { ClassificationBatch } from '../../data/loading/batch';
import type { MetricContext, MetricOptions } from '../../metrics';
import type { StagePlan } from '../stage';
import type { StepOutput } from '../step';
import { TaskModule } from '../task-module';
import { splitTaskOptions, type TaskOptions } from '../task-options';
import { ClassificationHead } from './classification-head';
import { classificationLoss, isBinary, resolveClassWeights, type LossFunction } from './classification-loss';
import { imageClassifierSchema, type ImageClassifierConfig, type Recipe } from './classifier-schema';
import { classPrediction, type ClassPrediction } from './class-prediction';

export type ImageClassifierOptions = Omit<TaskOptions<typeof imageClassifierSchema>, 'lossFn'> & {
  lossFn?: ImageClassifierConfig['lossFn'] | LossFunction;
};

/** AutoTimm's rate. */
const DEFAULT_LR = 1e-3;
/** After the probe the head is right already, and larger steps undo what the backbone knows. */
const LR_AFTER_PROBE = 1e-4;
/** How far one step of the probe may move a logit. */
const PROBE_STEP = 0.1;

/** A backbone with a linear head, for one label an image or several. `model.call(images)` gives logits. */
export class ImageClassifier extends TaskModule<ImageClassifierConfig, tf.Tensor2D, ClassPrediction> {
  readonly task = 'classification';
  declare head: ClassificationHead;
  private readonly customLoss?: LossFunction;
  private classWeights?: number[];

  constructor({ lossFn, ...options }: ImageClassifierOptions = {}) {
    const isCustom = typeof lossFn === 'function';
    const plain = isCustom || !lossFn ? options : { ...options, lossFn };
    super(splitTaskOptions(imageClassifierSchema, plain, 'ImageClassifier'));
    if (isCustom) this.customLoss = lossFn;
  }

  get multiLabel(): boolean {
    return this.config.multiLabel ?? this.description.multiLabel;
  }

  get preferredMonitors(): string[] {
    return this.multiLabel ? ['val/f1'] : ['val/accuracy'];
  }

  /** The recipe in force. The probe would bypass a subclass's own steps, so such a subclass gets it only by asking. */
  get recipe(): Recipe {
    const { recipe, lr } = this.config;
    const steps = ['forward', 'trainingStep', 'validationStep'] as const;
    const isPlain = steps.every((name) => this[name] === ImageClassifier.prototype[name]);
    return recipe ?? (this.isPretrained && lr === undefined && isPlain ? 'probe_then_finetune' : 'finetune');
  }

  /** Whether each class is scored by itself, with a sigmoid. */
  get isBinary(): boolean {
    return isBinary({ name: this.config.lossFn, multiLabel: this.multiLabel });
  }

  forward(images: tf.Tensor): tf.Tensor {
    const features = this.backbone.call(images);
    return this.head.call(features);
  }

  /** The mean loss of logits against float targets, both [N, classes]. */
  loss(logits: tf.Tensor, targets: tf.Tensor2D): tf.Scalar {
    const { customLoss, multiLabel, classWeights, config } = this;
    const settings = { name: config.lossFn, multiLabel, labelSmoothing: config.labelSmoothing, classWeights };
    return tf.tidy(() => {
      const loss =
        customLoss?.(logits as tf.Tensor2D, targets) ?? classificationLoss(logits as tf.Tensor2D, targets, settings);
      return (loss.rank === 0 ? loss : loss.mean()) as tf.Scalar;
    });
  }

  trainingStep(batch: ClassificationBatch): StepOutput | tf.Scalar {
    return this.score(batch);
  }

  override validationStep(batch: ClassificationBatch): StepOutput | Promise<StepOutput> {
    return this.score(batch);
  }

  async predictBatch(images: tf.Tensor4D): Promise<ClassPrediction[]> {
    const { classes, multiLabel } = this;
    const logits = this.evaluating(() => this.call(images));
    try {
      const rows = (await logits.array()) as number[][];
      const settings = { classes, multiLabel, binary: this.isBinary, threshold: this.config.threshold };
      return rows.map((row) => classPrediction(row, settings));
    } finally {
      logits.dispose();
    }
  }

  override planStages(maxEpochs: number): StagePlan[] {
    const { recipe } = this;
    const { lr } = this.config;
    if (recipe === 'finetune')
      return [{ name: 'finetune', epochs: maxEpochs, lr: lr ?? DEFAULT_LR, frozenStatistics: false }];
    const probe = {
      name: 'probe',
      lr: PROBE_STEP / Math.sqrt(this.backbone.numFeatures),
      frozenStatistics: true,
    } as const;
    if (recipe === 'probe') return [{ ...probe, epochs: maxEpochs, lr: lr ?? probe.lr }];
    const epochs = maxEpochs - 1;
    const warmupEpochs = Math.min(1, epochs / 4);
    const finetune = {
      name: 'finetune',
      epochs,
      lr: lr ?? LR_AFTER_PROBE,
      frozenStatistics: true,
      warmupEpochs,
    } as const;
    return [{ ...probe, epochs: 1 }, ...(epochs > 0 ? [finetune] : [])];
  }

  protected buildHead(): void {
    const head = new ClassificationHead(this.backbone.numFeatures, this.classes.length, this.config.headDropout);
    this.head = this.child('head', head);
  }

  protected override defaultMetrics(): MetricOptions[] {
    const stages = ['train', 'val', 'test'] as const;
    const accuracy = { name: 'accuracy', metricClass: 'Accuracy', stages, progBar: true };
    return this.multiLabel
      ? [accuracy, { name: 'f1', metricClass: 'F1Score', params: { average: 'macro' } }]
      : [accuracy];
  }

  protected override metricContext(): MetricContext {
    const { classes, multiLabel, config } = this;
    return { numClasses: classes.length, multiLabel, threshold: config.threshold, fromLogits: true };
  }

  protected override prepare(data: DataModule): void {
    const { classes, multiLabel } = this;
    if (data.multiLabel && !multiLabel) {
      throw new TabtrainError(
        'task-mismatch',
        'The images have several labels each, but the model takes one. Use multiLabel: true.',
      );
    }
    if (classes.length < 2 && !this.isBinary) {
      throw new TabtrainError(
        'too-few-classes',
        `A classifier needs two classes or more, but the data has only "${classes[0]}".`,
      );
    }
    const facts = { classes, binary: this.isBinary, samples: data.samples('train') };
    this.classWeights = resolveClassWeights(this.config.classWeights, facts) ?? this.classWeights;
  }

  private score({ images, targets }: ClassificationBatch): StepOutput {
    const logits = this.call(images);
    return { loss: this.loss(logits, targets), predictions: logits };
  }
}
