// The probe is L2-regularised logistic regression on features that the backbone computes once. The problem is convex
// and the features are standardised, so one recipe serves every backbone, and the result folds into `head.fc`.
import * as tf from '@tensorflow/tfjs';
import { deriveSeed } from '../../common/random';
import { epochOrder } from '../../data/loading/sampler';
import { rehearse, throttle } from '../../gpu';
import type { Stage as MetricStage } from '../../metrics';
import type { Module } from '../../nn';
import { ClassificationHead } from '../../tasks/classification/classification-head';
import type { ImageClassifier } from '../../tasks/classification/image-classifier';
import { measure } from '../evaluate';
import type { MetricValues } from '../events';
import { createOptimizer, type Optimizer } from '../optimizers';
import { createScheduler, type Scheduler } from '../schedulers';
import { addOutput, type Tally } from '../step-output';
import { cacheFeatures, featureBatch, type FeatureCache } from './feature-cache';
import type { Session, Stage } from './session';
import { foldInto, standardise } from './standardise';
import { StepMeter } from './step-meter';

const BATCH_SIZE = 256;
const MIN_STEPS = 300;
const MIN_PASSES = 10;
/** scikit-learn's 1 / C, for features of unit length. */
const PENALTY = 0.1;
const MAX_CACHE_BYTES = 512 * 2 ** 20;
/** The steps are tiny, so waiting for each would cost more than the step. */
const STEPS_PER_WAIT = 8;

/** Fits the head on cached features. The stage's epochs are equal shares of that one fit, each validated. */
export async function runProbe(session: Session, stage: Stage): Promise<void> {
  const model = session.model as ImageClassifier;
  const { data, state, reporter } = session;
  const maxRows = Math.floor(MAX_CACHE_BYTES / 4 / model.backbone.numFeatures);
  const images = data.samples('train').length;
  if (images > maxRows) {
    reporter.notice('probe-subset', `To bound memory, the probe uses ${maxRows} of the ${images} training images.`);
  }
  const startedAt = performance.now();
  const train = await cacheFeatures(session, { split: 'train', maxRows });
  const imagesPerSecond =
    (1000 * Math.min(images, session.batchLimit * data.batchSize)) / (performance.now() - startedAt);
  const val = session.hasValidation ? await cacheFeatures(session, { split: 'val' }) : undefined;
  const standardisation = standardise(train);

  const probe = new Probe(session, stage, train);
  try {
    await probe.compile();
    // The fit is cheap and seeded, so a resumed run repeats its first epochs instead of storing an optimizer.
    for (let epoch = stage.firstEpoch; epoch < stage.endEpoch && !session.reasonToEnd; epoch++) {
      const isNew = epoch >= state.epoch;
      reporter.enter('training', 'Training the head');
      const lr = await probe.trainEpoch(epoch, isNew ? imagesPerSecond : undefined);
      if (!isNew) continue;
      model.head.fc.loadStateDict(foldInto(await probe.head.fc.stateDict(), standardisation));
      const metrics = {
        ...(await score(model, probe.head, train, 'train')),
        ...(val && (await score(model, model.head, val, 'val'))),
      };
      const weights = await model.stateDict();
      state.epoch = epoch + 1;
      await session.conclude({ stage: 'probe', epoch: epoch + 1, position: epoch + 1, metrics, lr }, { weights });
    }
  } finally {
    probe.dispose();
  }
}

class Probe {
  readonly head: ClassificationHead;
  private readonly model: ImageClassifier;
  private readonly optimizer: Optimizer;
  private readonly scheduler: Scheduler;
  private readonly stepsPerEpoch: number;
  private readonly rows: Generator<number, never>;
  private step = 0;

  constructor(
    private readonly session: Session,
    private readonly stage: Stage,
    private readonly cache: FeatureCache,
  ) {
    this.model = session.model as ImageClassifier;
    const { classes, config, isBinary } = this.model;
    const { width, samples } = cache;
    this.head = new ClassificationHead(width, classes.length, config.headDropout);
    const { weight, bias } = this.head.fc;
    for (const parameter of [weight, bias!]) parameter.write(new Float32Array(parameter.size));
    // The losses are means over images, and the binary one over classes too.
    const weightDecay = (PENALTY * width) / (samples.length * (isBinary ? classes.length : 1));
    this.optimizer = createOptimizer('adam', [
      { parameters: [weight], weightDecay },
      // A weight's step counts once for each feature, and the bias has to keep up.
      { parameters: [bias!], weightDecay: 0, lrScale: Math.sqrt(width) },
    ]);
    const steps = Math.max(MIN_STEPS, (MIN_PASSES * samples.length) / BATCH_SIZE);
    this.stepsPerEpoch = Math.min(Math.ceil(steps / stage.epochs), session.batchLimit);
    this.scheduler = createScheduler('cosine', {}, { ...stage, stepsPerEpoch: this.stepsPerEpoch });
    this.rows = drawRows(session, cache);
  }

  async compile(): Promise<void> {
    const { reporter, control } = this.session;
    const rows = Array.from({ length: this.batchSize }, (_, row) => row);
    await rehearse(() => this.trainStep(rows, 0), {
      onProgress: reporter.progress('compiling'),
      signal: control.signal,
    });
  }

  /** Gives the last step's rate. Steps are reported with the pace of the feature pass; without one, not at all. */
  async trainEpoch(epoch: number, imagesPerSecond?: number): Promise<number> {
    const { session, stepsPerEpoch } = this;
    const meter = new StepMeter(session);
    let { lr } = this.stage;
    try {
      for (let done = 1; done <= stepsPerEpoch; done++) {
        ({ lr } = this.scheduler.at(this.step));
        this.head.reseed(deriveSeed(session.record.settings.seed, 'probe', this.step++));
        const rows = Array.from({ length: this.batchSize }, () => this.rows.next().value);
        this.trainStep(rows, lr, meter.tally);
        if (imagesPerSecond !== undefined) {
          session.state.step++;
          const position = epoch + done / stepsPerEpoch;
          meter.tick({ stage: 'probe', epoch: epoch + 1, position, lr, pace: () => ({ imagesPerSecond }) });
        }
        if (done % STEPS_PER_WAIT > 0) continue;
        await throttle();
        await session.checkIn();
      }
      await meter.settle();
      return lr;
    } finally {
      await meter.dispose();
    }
  }

  dispose(): void {
    this.optimizer.dispose();
    this.head.dispose();
  }

  private trainStep(rows: readonly number[], lr: number, tally?: Tally): void {
    const { model, head, cache, optimizer } = this;
    const { features, targets } = featureBatch(cache, rows, model.classes.length);
    let predictions: tf.Tensor | undefined;
    try {
      const loss = optimizer.backward(() => model.loss((predictions = tf.keep(head.train().call(features))), targets));
      if (tally) addOutput(tally, { loss, predictions }, { targets, count: rows.length });
      optimizer.step({ lr });
    } finally {
      tf.dispose([features, targets, predictions!]);
    }
  }

  private get batchSize(): number {
    return Math.min(BATCH_SIZE, this.cache.samples.length);
  }
}

/** Row numbers without end, in the data module's own order of sampling. */
function* drawRows({ record, data }: Session, { samples }: FeatureCache): Generator<number, never> {
  const rowOf = new Map(samples.map((sample, row) => [sample, row]));
  const order = { seed: deriveSeed(record.settings.seed, 'probe'), balanced: data.config.balancedSampling };
  for (let epoch = 0; ; epoch++)
    for (const sample of epochOrder(samples, { ...order, epoch })) yield rowOf.get(sample)!;
}

async function score(
  model: ImageClassifier,
  head: Module,
  cache: FeatureCache,
  stage: MetricStage,
): Promise<MetricValues> {
  const all = [...cache.samples.keys()];
  const { scalars } = await measure(model, stage, async (tally) => {
    for (let start = 0; start < all.length; start += BATCH_SIZE) {
      const rows = all.slice(start, start + BATCH_SIZE);
      const { features, targets } = featureBatch(cache, rows, model.classes.length);
      const predictions = head.eval().call(features);
      addOutput(tally, { loss: model.loss(predictions, targets), predictions }, { targets, count: rows.length });
      tf.dispose([features, targets]);
      await throttle();
    }
  });
  return scalars;
}
