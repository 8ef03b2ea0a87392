import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import type { HostTensor } from '../../common/host-tensor';
import { countClasses } from '../../data/dataset';
import type { ClassificationBatch } from '../../data/loading/batch';
import type { BatchOptions, DataModule } from '../../data/modules/data-module';
import { initDevice } from '../../gpu';
import type { MetricContext, MetricOptions } from '../../metrics';
import type { Notice, RecipeDescription, RunFacts, StagePlan, SuggestedSettings } from '../stage';
import type { StepOutput } from '../step';
import { TaskModule } from '../task-module';
import { splitTaskOptions, type TaskOptions } from '../task-options';
import { classPrediction, type ClassPrediction } from './class-prediction';
import { ClassificationHead } from './classification-head';
import {
  classificationLoss,
  type Criterion,
  isBinary,
  lossDivisor,
  type LossFunction,
  type LossSettings,
  resolveClassWeights,
  smoothTargets,
} from './classification-loss';
import { classifierNotices } from './classifier-notices';
import { imageClassifierSchema, type ImageClassifierConfig, type Recipe } from './classifier-schema';
import { withNewRows } from './probe/new-classes';
import { chosenTransforms } from './recipe/augmentation';
import { classifierChoices } from './recipe/choices';
import { describePlan, type PlanFacts, planStages, recipeOf } from './recipe/plan';
import { suggestSettings } from './recipe/suggest-settings';
import { meanWithMirror } from './views';

export type ImageClassifierOptions = Omit<TaskOptions<typeof imageClassifierSchema>, 'lossFn'> & {
  lossFn?: ImageClassifierConfig['lossFn'] | LossFunction;
};

/**
 * A backbone with a linear head, for one label an image or several. `model.call(images)` gives logits.
 *
 * @example
 * const model = new ImageClassifier({ backbone: 'efficientnet_b0' });
 * await new AutoTrainer().fit(model, new ImageDataModule({ source }));
 * const { label, score } = await model.predict(photo);
 */
export class ImageClassifier extends TaskModule<ImageClassifierConfig, tf.Tensor2D, ClassPrediction> {
  readonly task = 'classification';
  declare head: ClassificationHead;
  /** The loss that the options describe. Call it in a step of your own, or replace it to change the loss everywhere. */
  declare criterion: Criterion;
  /** The option `classWeights` as one number for each class. */
  lossWeights?: number[];
  private readonly customLoss?: LossFunction;
  private isInCriterion = false;
  /** What `prepare` last saw. */
  private trainingData?: { data: DataModule; absentClasses: number[] };

  constructor({ lossFn, ...options }: ImageClassifierOptions = {}) {
    const isCustom = typeof lossFn === 'function';
    const plain = isCustom || !lossFn ? options : { ...options, lossFn };
    super(splitTaskOptions(imageClassifierSchema, plain, 'ImageClassifier'));
    if (isCustom) this.customLoss = lossFn;
    // A subclass may have it as a method.
    this.criterion ??= this.configuredLoss;
  }

  get multiLabel(): boolean {
    return this.config.multiLabel ?? this.description.multiLabel;
  }

  get preferredMonitors(): string[] {
    return this.multiLabel ? ['val/f1'] : ['val/accuracy'];
  }

  /** The recipe that the options ask for. */
  get recipe(): Recipe {
    return recipeOf(this.planFacts()).name;
  }

  /** Whether each class is scored by itself, with a sigmoid. Several labels always are, as they could not share a softmax. */
  get isBinary(): boolean {
    return this.multiLabel || isBinary(this.lossSettings);
  }

  forward(images: tf.Tensor): tf.Tensor {
    const features = this.backbone.call(images);
    return this.head.call(features);
  }

  /** The mean of `criterion` for logits against float targets, both [N, classes]. */
  loss(logits: tf.Tensor, targets: tf.Tensor2D): tf.Scalar {
    // A replaced criterion may itself call this method for the configured loss.
    if (this.isInCriterion) return this.configuredLoss(logits, targets);
    this.isInCriterion = true;
    try {
      return tf.tidy(() => asMean(this.criterion(logits, targets)));
    } finally {
      this.isInCriterion = false;
    }
  }

  trainingStep(batch: ClassificationBatch, _batchIdx?: number): StepOutput | tf.Scalar {
    const logits = this.call(batch.images);
    return { loss: this.loss(logits, batch.targets), predictions: logits };
  }

  override validationStep(batch: ClassificationBatch, _batchIdx?: number): StepOutput | Promise<StepOutput> {
    const { logits } = this.inferenceOutputs(batch.images);
    return { loss: this.loss(logits, batch.targets), predictions: logits };
  }

  override inferenceOutputs(images: tf.Tensor4D): { logits: tf.Tensor } {
    const logitsOf = (view: tf.Tensor): tf.Tensor => this.call(view);
    return { logits: this.config.testTimeFlip ? meanWithMirror(images, logitsOf) : logitsOf(images) };
  }

  async predictBatch(images: tf.Tensor4D): Promise<ClassPrediction[]> {
    const { classes, multiLabel } = this;
    const { logits } = this.evaluating(() => this.inferenceOutputs(images));
    try {
      const rows = (await logits.array()) as number[][];
      const settings = { classes, multiLabel, binary: this.isBinary, threshold: this.config.threshold };
      return rows.map((row) => classPrediction(row, settings));
    } finally {
      logits.dispose();
    }
  }

  override planStages(maxEpochs: number, run?: RunFacts): StagePlan[] {
    return planStages(this, maxEpochs, this.planFacts(run));
  }

  override describeRecipe(run?: RunFacts): RecipeDescription {
    return describePlan(this.planFacts(run));
  }

  override batchOptions(run: RunFacts): BatchOptions {
    const { augmentation } = classifierChoices(run.choices);
    const trainTransforms = augmentation && chosenTransforms(augmentation, this.recipe !== 'finetune');
    return { mixupAlpha: this.config.mixupAlpha, trainTransforms };
  }

  /** For data that is set up. Only `probe_then_finetune` on a pretrained backbone departs from AutoTimm's defaults. */
  override async suggestSettings(data: DataModule): Promise<SuggestedSettings> {
    if (!this.isPretrained || this.recipe !== 'probe_then_finetune') return {};
    return suggestSettings({
      backbone: this.config.backbone,
      samples: data.samples('train'),
      device: await initDevice(),
      imageSize: this.isBuilt ? this.preprocessing.imageSize : data.config.imageSize,
    });
  }

  override notices(): Notice[] {
    const { config, multiLabel, trainingData } = this;
    const lossSource = this.criterion === this.configuredLoss ? this.customLoss && 'lossFn' : 'criterion';
    return [...super.notices(), ...classifierNotices({ config, multiLabel, lossSource, data: trainingData?.data })];
  }

  override lossWeightOf({ samples }: ClassificationBatch): number {
    const isBuiltIn = !this.customLoss && this.criterion === this.configuredLoss;
    return isBuiltIn ? lossDivisor(samples, this.lossSettings) : samples.length;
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
    const samples = data.samples('train');
    const weighed = { classes, binary: isBinary(this.lossSettings), samples };
    this.lossWeights = resolveClassWeights(this.config.classWeights, weighed) ?? this.lossWeights;
    const absentClasses = countClasses(samples, classes.length).flatMap((count, index) => (count > 0 ? [] : [index]));
    this.trainingData = { data, absentClasses };
  }

  protected override growTensor(key: string, old: HostTensor, fresh: HostTensor): HostTensor {
    return key.startsWith('head.fc.')
      ? withNewRows(old, fresh.shape, this.isBinary)
      : super.growTensor(key, old, fresh);
  }

  private readonly configuredLoss = (logits: tf.Tensor, targets: tf.Tensor): tf.Scalar =>
    tf.tidy(() => {
      const [scores, settings] = [logits as tf.Tensor2D, this.lossSettings];
      const truth = (
        targets.rank === 1 ? tf.oneHot(targets.toInt(), scores.shape[1]).toFloat() : targets
      ) as tf.Tensor2D;
      if (!this.customLoss) return classificationLoss(scores, truth, settings);
      return asMean(this.customLoss(scores, smoothTargets(truth, settings.labelSmoothing, settings.multiLabel)));
    });

  private get lossSettings(): LossSettings {
    const { lossFn, labelSmoothing } = this.config;
    return { name: lossFn, multiLabel: this.multiLabel, labelSmoothing, classWeights: this.lossWeights };
  }

  /** Outside a run, the plan is that of a fresh model. */
  private planFacts(run: RunFacts = { choices: {}, knownClasses: 0, legacy: false }): PlanFacts {
    const steps = ['forward', 'trainingStep', 'validationStep', ...(run.legacy ? [] : ['configureOptimizers'])];
    const hasOwnSteps = (steps as (keyof ImageClassifier)[]).some(
      (name) => this[name] !== ImageClassifier.prototype[name],
    );
    const { config, isPretrained, trainingData } = this;
    const classCount = this.isBuilt ? this.classes.length : 0;
    return { ...run, config, isPretrained, hasOwnSteps, classCount, absentClasses: trainingData?.absentClasses ?? [] };
  }
}

function asMean(loss: tf.Tensor): tf.Scalar {
  return (loss.rank === 0 ? loss : loss.mean()) as tf.Scalar;
}
