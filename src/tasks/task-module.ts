import * as tf from '@tensorflow/tfjs';
import { buildBackbone, createBackbone, type Backbone, type BackboneSpec } from '../backbones';
import { TabtrainError } from '../common/errors';
import type { HostTensor, StateDict } from '../common/host-tensor';
import type { JobOptions } from '../common/progress';
import { deriveSeed } from '../common/random';
import type { BatchOptions, DataModule } from '../data/modules/data-module';
import { DATASET_TASKS } from '../data/dataset';
import type { Size } from '../data/images/pixels';
import type { Batch } from '../data/loading/batch';
import type { ImageInput } from '../data/loading/preprocess';
import type { SplitOrigin } from '../data/split';
import type { TrainingRecord } from '../data/training-record';
import { NO_TRANSFORMS, type TransformList } from '../data/transforms/pipeline';
import type { Preprocessing } from '../data/transforms/preprocessing';
import { initDevice } from '../gpu';
import { MetricManager, type MetricContext, type MetricOptions } from '../metrics';
import { Module, type Parameter } from '../nn';
import type { LoadReport } from '../nn/state-dict';
import type { OptimizerSetup } from './hooks';
import { prepareInputs, type PredictInput } from './predict-input';
import { carryOver, keepLeadingRows } from './resize-head';
import type { Choices, Notice, RecipeDescription, RunFacts, StagePlan, SuggestedSettings } from './stage';
import type { StepOutput } from './step';
import { StepLog } from './step-log';
import { splitTaskOptions, type SplitOptions, type TaskOptions } from './task-options';
import { taskSchema, type TaskConfig } from './task-schema';

/** With the config, all that is needed to rebuild a model with no network. */
export interface TaskDescription {
  classes: string[];
  multiLabel: boolean;
  preprocessing: Preprocessing;
  backbone: BackboneSpec;
}

export type { StagePlan, StepOutput };

export interface SetupOptions extends JobOptions {
  seed?: number;
  /** Used where the data gives none. By default the task suggests one. */
  imageSize?: number;
}

/** A step of validation may give only its loss, or nothing if it calls `log`. */
type EvaluationOutput = StepOutput | tf.Scalar | void;

/** AutoTimm's. */
const DEFAULT_LR = 1e-3;
const PREDICT_BATCH_SIZE = 8;

const UNTRAINED =
  'The head is untrained, so its predictions are random: "weights" and "backbone" load only the backbone. ' +
  'Call fit, or open a trained model with openModel.';

/**
 * A backbone with a head, a loss and a way to predict. It has no layers until `setup` or `AutoTrainer.fit`.
 * A subclass may also define the hooks of `ModelHooks`.
 *
 * @example
 * class LabelCounter extends TaskModule<TaskConfig, tf.Tensor2D, number> {
 *   readonly task = 'label-count';
 *   readonly preferredMonitors = ['val/loss'];
 *   declare head: Linear;
 *   protected buildHead() {
 *     this.head = this.child('head', new Linear(this.backbone.numFeatures, 1));
 *   }
 *   forward(images: tf.Tensor) {
 *     return this.head.call(this.backbone.call(images));
 *   }
 *   trainingStep({ images, targets }: ClassificationBatch) {
 *     return tf.losses.meanSquaredError(targets.sum(1, true), this.call(images)) as tf.Scalar;
 *   }
 *   async predictBatch(images: tf.Tensor4D) {
 *     const counts = this.evaluating(() => this.call(images));
 *     return [...(await counts.data().finally(() => counts.dispose()))];
 *   }
 * }
 * await new AutoTrainer().fit(new LabelCounter({ backbone: 'resnet18' }), new ImageDataModule({ source }));
 */
export abstract class TaskModule<
  Config extends TaskConfig = TaskConfig,
  Targets = unknown,
  Prediction = unknown,
> extends Module {
  /** A built-in task's name, to take only that task's data, or any other name. */
  abstract readonly task: string;
  /** The metrics that the task would pick the best epoch by, in order of preference. */
  abstract readonly preferredMonitors: readonly string[];
  /** The names under which the steps give `logs`, so that they can be monitored. */
  readonly logNames: readonly string[] = [];
  /** Applies unless the trainer sets `gradientClipVal`. */
  readonly defaultGradientClipVal?: number;
  readonly config: Config;
  /** What `predict` applies after preprocessing: those of the data that the model was built for. */
  evalTransforms: TransformList = NO_TRANSFORMS;
  /** What the run behind these weights decided from its data. */
  choices: Choices = {};
  /** How many of the classes, from the first, the head has learnt. Zero until it is fitted or loaded. */
  knownClasses = 0;
  /** Which images `setup` holds out again: those of `trainedOn`, or for a file of version 1 by that version's rule. */
  splitOf?: SplitOrigin;
  /** Epochs and optimizer steps that the run has finished. The trainer keeps them up to date for steps and hooks. */
  currentEpoch = 0;
  globalStep = 0;
  /** What `log` was given since the trainer last looked. */
  readonly stepLog = new StepLog();
  /** Which of the constructor's options have no effect. */
  readonly optionNotices: readonly string[];
  /** A tensor of the head as it was built, which shows when a loop of the user's own has trained it. */
  private untouched?: { parameter: Parameter; values: Float32Array };
  private hasWarned = false;
  private readonly extras: SplitOptions<Config>['extras'];
  private parts?: { description: TaskDescription; backbone: Backbone; metrics?: MetricManager };

  /** A subclass with options of its own extends `taskSchema`, and passes the result of `splitTaskOptions`. */
  constructor(options: SplitOptions<Config> | TaskOptions<typeof taskSchema> = {}) {
    super();
    const split = 'extras' in options ? options : splitTaskOptions(taskSchema, options, new.target.name);
    this.config = split.config as Config;
    this.extras = split.extras;
    this.optionNotices = split.notices ?? [];
  }

  get isBuilt(): boolean {
    return this.parts !== undefined;
  }

  /** Whether the head has been fitted or loaded, so that `fit` trains it further. */
  get isTrained(): boolean {
    return this.knownClasses > 0;
  }

  /** What the model was trained and validated on, in every run so far. It holds hashes, and no images or file names. */
  get trainedOn(): TrainingRecord | undefined {
    return typeof this.splitOf === 'object' ? this.splitOf : undefined;
  }

  get description(): TaskDescription {
    return this.built.description;
  }

  get backbone(): Backbone {
    return this.built.backbone;
  }

  get metrics(): MetricManager {
    return this.built.metrics!;
  }

  get classes(): string[] {
    return this.description.classes;
  }

  get preprocessing(): Preprocessing {
    return this.description.preprocessing;
  }

  /** Whether the backbone starts from trained weights. */
  get isPretrained(): boolean {
    return this.config.pretrained || this.config.weightsFile !== undefined;
  }

  /** Sets the data up and, unless that has been done, loads the backbone and builds a head for the data's classes. */
  async setup(data: DataModule, options: SetupOptions = {}): Promise<void> {
    const { seed = this.config.seed, imageSize: suggestedSize, ...job } = options;
    this.checkTask(data);
    await initDevice();
    await data.setup({ ...job, classes: this.parts?.description.classes, splitOf: this.splitOf });
    if (this.isBuilt) return this.prepare(data);
    const { backbone: name, numClasses, pretrained, strict, backboneArgs, weightsFile } = this.config;
    const { weights } = this.extras;
    if (numClasses !== undefined && !this.agreesWith(numClasses, data.classes.length)) {
      throw new TabtrainError(
        'class-mismatch',
        `numClasses is ${numClasses}, but the data has ${data.classes.length} classes. Leave numClasses out.`,
      );
    }
    if (weightsFile !== undefined && !weights) {
      throw new TabtrainError(
        'weights-needed',
        `The config starts from the file ${weightsFile}. Give it as "weights".`,
      );
    }
    const { multiLabel } = data;
    const imageSize =
      data.config.imageSize ?? suggestedSize ?? (await this.suggestSettings(data)).imageSize ?? data.imageSize;
    const backbone = await createBackbone(name, { pretrained, weights, strict, imageSize, args: backboneArgs, ...job });
    const preprocessing = data.preprocessingFor(backbone.pretrainedConfig, imageSize);
    this.assemble(backbone, { classes: [...data.classes], multiLabel, preprocessing, backbone: backbone.spec });
    this.reseed(deriveSeed(seed, 'weights'));
    await this.watchHead();
    this.evalTransforms = data.evalTransforms;
    this.prepare(data);
  }

  /** Fails if the data is for another built-in task. */
  checkTask({ task }: DataModule): void {
    if (task === this.task || !(DATASET_TASKS as readonly string[]).includes(this.task)) return;
    throw new TabtrainError('task-mismatch', `Expected data for ${this.task}, but received data for ${task}.`);
  }

  /** Rebuilds the head for more classes, or fewer. The shorter list must begin the longer, and keeps its weights. */
  async resizeHead(classes: readonly string[]): Promise<void> {
    const parts = this.built;
    if (classes.some((name, index) => name !== (this.classes[index] ?? name))) {
      throw new TabtrainError('class-mismatch', "Expected a list of classes that begins as the model's does.");
    }
    if (classes.length === this.classes.length) return;
    const before = this.namedState();
    parts.metrics!.reset();
    parts.description = { ...parts.description, classes: [...classes] };
    parts.metrics = this.createMetrics();
    this.knownClasses = Math.min(this.knownClasses, classes.length);
    this.buildHead();
    this.eval().reseed(deriveSeed(this.config.seed, 'weights'));
    await carryOver(before, this.namedState(), (...tensors) => this.growTensor(...tensors));
    if (this.untouched) await this.watchHead();
  }

  /** Weights that fill the head make the model count as trained. */
  override loadStateDict(dict: StateDict, options?: { strict?: boolean }): LoadReport {
    const report = super.loadStateDict(dict, options);
    const unfilled = [...report.missing, ...report.mismatched.map(({ key }) => key)];
    if (this.isBuilt && unfilled.every((key) => key.startsWith('backbone.')))
      [this.knownClasses, this.untouched] = [this.classes.length, undefined];
    return report;
  }

  /** Builds the layers from a description, with no network. Their weights are for `loadStateDict` to fill. */
  async build(description: TaskDescription): Promise<void> {
    await initDevice();
    this.assemble(await buildBackbone(description.backbone), description);
    await this.watchHead();
  }

  /** Runs on the gradient tape, inside `tf.tidy`. Override it to train differently. */
  abstract trainingStep(batch: Batch<Targets>, batchIdx?: number): StepOutput | tf.Scalar;

  /**
   * Runs in evaluation mode, and by default is `trainingStep`. As it may be asynchronous, an override must free its own
   * intermediate tensors. `testStep`, if a subclass has one, takes its place on the test split.
   */
  validationStep(batch: Batch<Targets>, batchIdx?: number): EvaluationOutput | Promise<EvaluationOutput> {
    return tf.tidy(() => this.trainingStep(batch, batchIdx) as tf.TensorContainer) as EvaluationOutput;
  }

  /** Predicts for preprocessed images in evaluation mode. `sizes` are those of the original images. */
  abstract predictBatch(images: tf.Tensor4D, sizes: readonly Size[]): Promise<Prediction[]>;

  /** The stages of a run, whose epochs add up to `maxEpochs`. */
  planStages(maxEpochs: number, _run?: RunFacts): StagePlan[] {
    return [{ name: 'finetune', epochs: maxEpochs, lr: this.config.lr ?? DEFAULT_LR, frozenStatistics: false }];
  }

  /** Override it to choose the optimizer and the schedule in code. What it gives replaces those options. */
  configureOptimizers(): OptimizerSetup | tf.Optimizer {
    return {};
  }

  /** Logs a number under this very name: from a step, its mean over the epoch; from a hook, the number itself. */
  log(name: string, value: number | tf.Tensor, _options?: object): void {
    this.stepLog.add(name, value);
  }

  logDict(values: Record<string, number | tf.Tensor>, _options?: object): void {
    for (const [name, value] of Object.entries(values)) this.stepLog.add(name, value);
  }

  /** What the trainer's loop adds to the options of an epoch's batches, such as transforms that the run chose. */
  batchOptions(_run: RunFacts): BatchOptions {
    return {};
  }

  /** Names the way that `planStages` chose, if the task has several. */
  describeRecipe(_run: RunFacts): RecipeDescription | undefined {
    return undefined;
  }

  /** What a new run on this data should use where the user gave no value. */
  async suggestSettings(_data: DataModule): Promise<SuggestedSettings> {
    return {};
  }

  /** What a run should say at its start, such as that an option has no effect. */
  notices(): Notice[] {
    return [];
  }

  /** What the batch's loss is a mean over. The parts of a batch that is split for memory count in this proportion. */
  lossWeightOf(batch: Batch<Targets>): number {
    return batch.samples.length;
  }

  /** The named outputs of an exported graph, for normalised images. It must call only layers and `ops`. */
  inferenceOutputs(images: tf.Tensor4D): Record<string, tf.Tensor> {
    return { logits: this.call(images) };
  }

  /** Predicts for an image, or for each of a list or of a batch. A float32 tensor is taken as `preprocess` gives it. */
  predict(input: ImageInput | tf.Tensor3D): Promise<Prediction>;
  predict(input: readonly PredictInput[] | tf.Tensor4D, job?: JobOptions): Promise<Prediction[]>;
  predict(input: tf.Tensor): Promise<Prediction | Prediction[]>;
  async predict(
    input: PredictInput | readonly PredictInput[],
    job: JobOptions = {},
  ): Promise<Prediction | Prediction[]> {
    if (input instanceof tf.Tensor && input.rank === 4) {
      const images = tf.unstack(input);
      return this.predict(images, job).finally(() => tf.dispose(images));
    }
    if (!Array.isArray(input)) return (await this.predict([input as PredictInput]))[0];
    const options = { transforms: this.evalTransforms, signal: job.signal };
    const predictions: Prediction[] = [];
    await this.warnIfUntrained(console.warn);
    for (let start = 0; start < input.length; start += PREDICT_BATCH_SIZE) {
      job.signal?.throwIfAborted();
      const batch = input.slice(start, start + PREDICT_BATCH_SIZE);
      const { images, sizes } = await prepareInputs(batch, this.preprocessing, options);
      predictions.push(...(await this.predictBatch(images, sizes).finally(() => images.dispose())));
      job.onProgress?.({ label: 'Predicting', done: predictions.length, total: input.length });
    }
    return predictions;
  }

  /** The normalised batch that the model takes for these images. */
  async preprocess(input: PredictInput | readonly PredictInput[]): Promise<tf.Tensor4D> {
    const list = [input].flat() as PredictInput[];
    return (await prepareInputs(list, this.preprocessing, { transforms: this.evalTransforms })).images;
  }

  /** Makes `isTrained` true if the head has changed since it was built, as in a training loop of the user's own. */
  async detectTraining(): Promise<void> {
    const { untouched } = this;
    if (!untouched) return;
    const { data } = await untouched.parameter.read();
    if (data.every((value, index) => value === untouched.values[index])) return;
    [this.knownClasses, this.untouched] = [this.classes.length, undefined];
  }

  /** Says, once, that a head that has never been trained predicts at random. */
  async warnIfUntrained(warn: (message: string) => void): Promise<void> {
    await this.detectTraining();
    if (!this.isBuilt || this.isTrained || this.hasWarned) return;
    this.hasWarned = true;
    warn(UNTRAINED);
  }

  /** Adds the task's own layers with `this.child`. `backbone`, `classes` and `description` are ready. */
  protected abstract buildHead(): void;

  /** What is measured when the option `metrics` is left out. */
  protected defaultMetrics(): MetricOptions[] {
    return [];
  }

  /** Whether the option `numClasses` can describe data with this many classes. */
  protected agreesWith(numClasses: number, found: number): boolean {
    return numClasses === found;
  }

  /** Lets a task check or measure the data, each time it is set up with some. */
  protected prepare(_data: DataModule): void {}

  /** A tensor of the head whose first axis changed with the number of classes. `fresh` holds initial values. */
  protected growTensor(_key: string, old: HostTensor, fresh: HostTensor): HostTensor {
    return keepLeadingRows(old, fresh);
  }

  protected metricContext(): MetricContext {
    return { numClasses: this.classes.length };
  }

  private get built(): NonNullable<TaskModule['parts']> {
    if (this.parts) return this.parts;
    throw new TabtrainError('not-built', 'The model has no layers yet. Call trainer.fit or model.setup(data) first.');
  }

  private async watchHead(): Promise<void> {
    const [, parameter] = [...this.namedParameters()].findLast(([key]) => !key.startsWith('backbone.')) ?? [];
    this.untouched = parameter && { parameter, values: (await parameter.read()).data };
  }

  private createMetrics(): MetricManager {
    return new MetricManager(this.extras.metrics ?? this.defaultMetrics(), this.metricContext());
  }

  private assemble(backbone: Backbone, description: TaskDescription): void {
    // The subclass's hooks read the description, so it comes first, and goes again if one of them refuses it.
    this.parts = { description, backbone };
    try {
      this.parts.metrics = this.createMetrics();
      this.child('backbone', backbone);
      if (this.config.freezeBackbone) backbone.freeze();
      this.buildHead();
      this.eval();
    } catch (error) {
      this.parts = undefined;
      backbone.dispose();
      throw error;
    }
  }
}
