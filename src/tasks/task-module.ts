import * as tf from '@tensorflow/tfjs';
import { buildBackbone, createBackbone, type Backbone, type BackboneSpec } from '../backbones';
import { TabtrainError } from '../common/errors';
import type { JobOptions } from '../common/progress';
import { deriveSeed } from '../common/random';
import type { DataModule } from '../data/modules/data-module';
import type { DatasetTask } from '../data/dataset';
import type { Size } from '../data/images/pixels';
import type { Batch } from '../data/loading/batch';
import { preprocessImages, type ImageInput } from '../data/loading/preprocess';
import { NO_TRANSFORMS, type TransformList } from '../data/transforms/pipeline';
import type { Preprocessing } from '../data/transforms/preprocessing';
import { initDevice } from '../gpu';
import { MetricManager, type MetricContext, type MetricOptions } from '../metrics';
import { Module } from '../nn';
import type { SplitOptions } from './task-options';
import type { TaskConfig } from './task-schema';

/** With the config, all that is needed to rebuild a model with no network. */
export interface TaskDescription {
  classes: string[];
  multiLabel: boolean;
  preprocessing: Preprocessing;
  backbone: BackboneSpec;
}

/** What a step gives the trainer, which disposes of the tensors in it. */
export interface StepOutput {
  /** The mean over the batch. */
  loss: tf.Scalar;
  /** What the metrics receive. Without it, they are not updated. */
  predictions?: unknown;
  /** Defaults to the batch's targets. */
  targets?: unknown;
  /** Further batch means, logged as `<stage>/<name>`. Every step must give the same names. */
  logs?: Record<string, tf.Scalar>;
}

/** A part of a run with its own optimizer and schedule. */
export interface StagePlan {
  name: 'probe' | 'finetune';
  epochs: number;
  lr: number;
  /** Whether the backbone's batch norms use their stored statistics and leave them alone. */
  frozenStatistics: boolean;
  /** The warm-up of a cosine schedule, unless `schedulerKwargs` sets one. */
  warmupEpochs?: number;
}

/** An image's size once it is upright. */
export type ImageSize = Size;

const PREDICT_BATCH_SIZE = 8;

/** A backbone with a head, a loss and a way to predict. It has no layers until `setup` or `AutoTrainer.fit`. */
export abstract class TaskModule<
  Config extends TaskConfig = TaskConfig,
  Targets = unknown,
  Prediction = unknown,
> extends Module {
  abstract readonly task: DatasetTask;
  /** The metrics that the task would pick the best epoch by, in order of preference. */
  abstract readonly preferredMonitors: readonly string[];
  /** The names under which the steps give `logs`, so that they can be monitored. */
  readonly logNames: readonly string[] = [];
  /** Applies unless the trainer sets `gradientClipVal`. */
  readonly defaultGradientClipVal?: number;
  readonly config: Config;
  /** What `predict` applies after preprocessing: those of the data that the model was built for. */
  evalTransforms: TransformList = NO_TRANSFORMS;
  private readonly extras: SplitOptions<Config>['extras'];
  private parts?: { description: TaskDescription; backbone: Backbone; metrics?: MetricManager };

  /** A subclass passes the result of `splitTaskOptions`. */
  constructor({ config, extras }: SplitOptions<Config>) {
    super();
    this.config = config;
    this.extras = extras;
  }

  get isBuilt(): boolean {
    return this.parts !== undefined;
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
  async setup(
    data: DataModule,
    { seed = this.config.seed, ...job }: JobOptions & { seed?: number } = {},
  ): Promise<void> {
    if (data.task !== this.task) {
      throw new TabtrainError('task-mismatch', `Expected data for ${this.task}, but received data for ${data.task}.`);
    }
    await initDevice();
    await data.setup({ ...job, classes: this.parts?.description.classes });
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
    const { imageSize, multiLabel } = data;
    const backbone = await createBackbone(name, { pretrained, weights, strict, imageSize, args: backboneArgs, ...job });
    const preprocessing = data.preprocessingFor(backbone.pretrainedConfig);
    this.assemble(backbone, { classes: [...data.classes], multiLabel, preprocessing, backbone: backbone.spec });
    this.reseed(deriveSeed(seed, 'weights'));
    this.evalTransforms = data.evalTransforms;
    this.prepare(data);
  }

  /** Builds the layers from a description, with no network. Their weights are for `loadStateDict` to fill. */
  async build(description: TaskDescription): Promise<void> {
    await initDevice();
    this.assemble(await buildBackbone(description.backbone), description);
  }

  /** Runs on the gradient tape, inside `tf.tidy`. Override it to train differently. */
  abstract trainingStep(batch: Batch<Targets>): StepOutput | tf.Scalar;

  /** Runs in evaluation mode. As it may be asynchronous, it must free its own intermediate tensors. */
  abstract validationStep(batch: Batch<Targets>): StepOutput | Promise<StepOutput>;

  /** Predicts for preprocessed images in evaluation mode. `sizes` are those of the original images. */
  abstract predictBatch(images: tf.Tensor4D, sizes: readonly ImageSize[]): Promise<Prediction[]>;

  /** The stages of a run, whose epochs add up to `maxEpochs`. */
  abstract planStages(maxEpochs: number): StagePlan[];

  /** Predicts for an image, or for each of a list. */
  predict(input: ImageInput): Promise<Prediction>;
  predict(input: readonly ImageInput[], job?: JobOptions): Promise<Prediction[]>;
  async predict(input: ImageInput | readonly ImageInput[], job: JobOptions = {}): Promise<Prediction | Prediction[]> {
    if (!Array.isArray(input)) return (await this.predict([input as ImageInput]))[0];
    const predictions: Prediction[] = [];
    for (let start = 0; start < input.length; start += PREDICT_BATCH_SIZE) {
      job.signal?.throwIfAborted();
      const { images, sizes } = await preprocessImages(
        input.slice(start, start + PREDICT_BATCH_SIZE),
        this.preprocessing,
        { transforms: this.evalTransforms, signal: job.signal },
      );
      try {
        predictions.push(...(await this.predictBatch(images, sizes)));
      } finally {
        images.dispose();
      }
      job.onProgress?.({ label: 'Predicting', done: predictions.length, total: input.length });
    }
    return predictions;
  }

  /** Adds the task's own layers with `this.child`. `backbone`, `classes` and `description` are ready. */
  protected abstract buildHead(): void;

  /** What is measured when the option `metrics` is left out. */
  protected abstract defaultMetrics(): MetricOptions[];

  /** Whether the option `numClasses` can describe data with this many classes. */
  protected agreesWith(numClasses: number, found: number): boolean {
    return numClasses === found;
  }

  /** Lets a task check or measure the data, each time it is set up with some. */
  protected prepare(_data: DataModule): void {}

  protected metricContext(): MetricContext {
    return { numClasses: this.classes.length };
  }

  private get built(): NonNullable<TaskModule['parts']> {
    if (this.parts) return this.parts;
    throw new TabtrainError('not-built', 'The model has no layers yet. Call trainer.fit or model.setup(data) first.');
  }

  private assemble(backbone: Backbone, description: TaskDescription): void {
    // The subclass's hooks read the description, so it comes first, and goes again if one of them refuses it.
    this.parts = { description, backbone };
    try {
      this.parts.metrics = new MetricManager(this.extras.metrics ?? this.defaultMetrics(), this.metricContext());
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
