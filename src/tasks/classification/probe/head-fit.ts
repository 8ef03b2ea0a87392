// L2-regularised logistic regression on cached features, with the model's own loss. The problem is convex and the
// features are standardised, so one schedule serves every backbone, and the result folds into `head.fc`.
import * as tf from '@tensorflow/tfjs';
import type { StateDict } from '../../../common/host-tensor';
import { deriveSeed, Random } from '../../../common/random';
import { epochOrder } from '../../../data/loading/sampler';
import { compileStep, throttle } from '../../../gpu';
import type { StageContext, StageMeter, StageOptimizer, StageScheduler } from '../../stage';
import { ClassificationHead } from '../classification-head';
import { featureBatch, type FeatureCache } from './feature-cache';
import type { ProbedModel } from './probed-model';
import { foldInto, type Standardisation, standardisationOf, standardise } from './standardise';

export const BATCH_SIZE = 256;
const MIN_STEPS = 300;
const MIN_PASSES = 10;
/** Under a weak penalty the gradients shrink a hundredfold, and Adam must forget the first ones to reach the optimum. */
const BETAS = [0.9, 0.95];
/** The steps are tiny, so waiting for each would cost more than the step. */
const STEPS_PER_WAIT = 8;
/** The logit of a class that is kept out of the loss. */
const LEFT_OUT = -30;

export interface HeadFitOptions {
  penalty: number;
  /** The fit's steps are shared among this many epochs. */
  epochs: number;
  /** Fits a change to this trained `head.fc`, so that the penalty pulls towards it and not towards zero. */
  base?: StateDict;
  /** Classes that are left out of the loss, and whose weights stay as they are. */
  missingClasses?: readonly number[];
}

export class HeadFit {
  private readonly head: ClassificationHead;
  private readonly standardisation: Standardisation;
  /** 1 for each class that is in the loss, if some are not. */
  private readonly kept?: tf.Tensor;
  private readonly optimizer: StageOptimizer;
  private readonly scheduler: StageScheduler;
  private readonly stepsPerEpoch: number;
  private readonly rows: Generator<number, never>;
  private step = 0;

  constructor(
    private readonly model: ProbedModel,
    private readonly context: StageContext,
    private readonly cache: FeatureCache,
    private readonly options: HeadFitOptions,
  ) {
    const { classes, config, isBinary } = model;
    const { width, samples, values } = cache;
    const { penalty, epochs, missingClasses = [] } = options;
    const masks = missingClasses.length > 0;
    this.standardisation = standardisationOf(values, width);
    if (masks) this.kept = tf.tensor1d(classes.map((_, index) => Number(!missingClasses.includes(index))));
    this.head = new ClassificationHead(width, classes.length, config.headDropout);
    const { weight, bias } = this.head.fc;
    for (const parameter of [weight, bias!]) parameter.write(new Float32Array(parameter.size));
    // The losses are means over images, and the binary one over classes too.
    const weightDecay = (penalty * width) / (samples.length * (isBinary ? classes.length : 1));
    // A weight's step counts once for each feature, and the bias has to keep up. Under a softmax it must not move
    // against classes that are left out, as nothing would hold it back.
    const biasScale = masks && !isBinary ? 0 : Math.sqrt(width);
    const groups = [
      { parameters: [weight], weightDecay },
      { parameters: [bias!], weightDecay: 0, lrScale: biasScale },
    ];
    this.optimizer = context.createOptimizer('adam', groups, context.legacy ? {} : { betas: BETAS });
    const steps = Math.max(MIN_STEPS, (MIN_PASSES * samples.length) / BATCH_SIZE);
    this.stepsPerEpoch = Math.min(Math.ceil(steps / epochs), context.batchLimit);
    const plan = { lr: context.stage.lr, epochs, stepsPerEpoch: this.stepsPerEpoch };
    this.scheduler = context.createScheduler('cosine', {}, plan);
    this.rows = drawRows(context, cache);
  }

  async compile(): Promise<void> {
    const { context } = this;
    const rows = Array.from({ length: this.batchSize }, (_, row) => row);
    await compileStep(() => this.trainStep(rows, 0), {
      onProgress: context.progress('compiling'),
      signal: context.signal,
    });
  }

  /** Gives the last step's learning rate. Steps are reported with the pace of the feature pass; without one, not at all. */
  async trainEpoch(epoch: number, imagesPerSecond?: number): Promise<number> {
    const { context, stepsPerEpoch } = this;
    const meter = context.meter();
    let { lr } = context.stage;
    context.enter('training', 'Training the head');
    try {
      for (let done = 1; done <= stepsPerEpoch; done++) {
        ({ lr } = this.scheduler.at(this.step));
        this.head.reseed(deriveSeed(context.seed, 'probe', this.step++));
        const rows = Array.from({ length: this.batchSize }, () => this.rows.next().value);
        this.trainStep(rows, lr, meter);
        if (imagesPerSecond !== undefined)
          meter.step({ epoch: epoch + 1, position: epoch + done / stepsPerEpoch, lr, imagesPerSecond });
        if (done % STEPS_PER_WAIT > 0) continue;
        await throttle();
        await context.checkIn();
      }
      await meter.settle();
      return lr;
    } finally {
      await meter.dispose();
    }
  }

  /** The state dict of `head.fc` as the fit stands. */
  async result(): Promise<StateDict> {
    return foldInto(await this.head.fc.stateDict(), this.standardisation, this.options.base);
  }

  dispose(): void {
    this.optimizer.dispose();
    this.head.dispose();
    this.kept?.dispose();
  }

  private trainStep(rows: readonly number[], lr: number, meter?: StageMeter): void {
    const { model, cache, optimizer } = this;
    const random = new Random(this.context.seed, 'views', this.step);
    const tables = [cache.values, ...cache.views.values()];
    const tableOf = (row: number): Float32Array => {
      const table = tables[random.integer(tables.length)];
      return row * cache.width < table.length ? table : cache.values;
    };
    const { features, targets } = featureBatch(cache, rows, { classCount: model.classes.length, tableOf });
    const inputs = tf.tensor2d(standardise(features, this.standardisation), [rows.length, cache.width]);
    const start = this.options.base && tf.tidy(() => model.head.fc.call(tf.tensor2d(features, inputs.shape)));
    let predictions: tf.Tensor | undefined;
    try {
      const loss = optimizer.backward(() => model.loss((predictions = tf.keep(this.logitsOf(inputs, start))), targets));
      meter?.add({ loss, predictions }, { targets, count: rows.length });
      optimizer.step({ lr });
    } finally {
      tf.dispose([targets, inputs, start!, predictions!]);
    }
  }

  private logitsOf(inputs: tf.Tensor, start?: tf.Tensor): tf.Tensor {
    const { kept } = this;
    const change = this.head.train().call(inputs);
    const logits = start ? change.add(start) : change;
    return kept ? logits.mul(kept).add(tf.sub(1, kept).mul(LEFT_OUT)) : logits;
  }

  private get batchSize(): number {
    return Math.min(BATCH_SIZE, this.cache.samples.length);
  }
}

/** Row numbers without end, in the data module's own order of sampling. */
function* drawRows({ seed, data }: StageContext, { samples }: FeatureCache): Generator<number, never> {
  const rowOf = new Map(samples.map((sample, row) => [sample, row]));
  const order = { seed: deriveSeed(seed, 'probe'), balanced: data.config.balancedSampling };
  for (let epoch = 0; ; epoch++)
    for (const sample of epochOrder(samples, { ...order, epoch })) yield rowOf.get(sample)!;
}
