import type { Batch } from '../../data/loading/batch';
import { throttle } from '../../gpu';
import { freezeBatchNormStatistics } from '../../nn';
import { evaluateSplit } from '../evaluate';
import { createScheduler, resolveScheduler, type Scheduler } from '../schedulers';
import { tuneLr } from '../tuner/learning-rate';
import { modeOf } from './monitors';
import type { Capture, Session, Stage } from './session';
import { StepMeter, type StepPoint } from './step-meter';
import { Stepper } from './stepper';
import { trainingBatches } from './training-batches';

/** Until one has been timed, a validation image is taken to cost this share of a training image. */
export const FORWARD_SHARE = 1 / 3;

/** Trains on images from where the run stands to the end of the stage. */
export async function runFinetune(session: Session, stage: Stage): Promise<void> {
  const { backbone } = session.model;
  if (stage.frozenStatistics) freezeBatchNormStatistics(backbone);
  let loop: FinetuneLoop | undefined;
  try {
    const lr = (await tuneLr(session, stage)) ?? stage.lr;
    loop = new FinetuneLoop(session, { ...stage, lr });
    await loop.run();
  } finally {
    await loop?.dispose();
    if (stage.frozenStatistics) freezeBatchNormStatistics(backbone, false);
  }
}

function learnersOf(model: Session['model']): string {
  return [...model.namedParameters().values()].map(({ trainable }) => Number(trainable)).join('');
}

class FinetuneLoop {
  private readonly batchCount: number;
  private readonly stepsPerEpoch: number;
  /** The stage's own, or the fraction of them that `maxSteps` leaves. */
  private readonly epochs: number;
  private readonly learners: string;
  private readonly scheduler: Scheduler;
  private readonly stepper: Stepper;
  private meter: StepMeter;
  private secondsPerValidation?: number;

  constructor(
    private readonly session: Session,
    private readonly stage: Stage,
  ) {
    const { model, config, state } = session;
    ({ batchCount: this.batchCount, stepsPerEpoch: this.stepsPerEpoch } = session);
    this.epochs = Math.min(stage.epochs, (this.stepInStage + session.stepsLeft) / this.stepsPerEpoch);
    this.scheduler = session.optimization.schedule ?? this.createScheduler();
    this.learners = learnersOf(model);
    if (state.scheduler && this.stepInStage > 0) this.scheduler.loadStateDict(state.scheduler);
    this.stepper = new Stepper(model, config, stage, session.optimization);
    this.meter = new StepMeter(session, state.partialEpoch);
  }

  async run(): Promise<void> {
    const { session } = this;
    const saved = await session.keeper.tensorsOf('optimizer');
    // At a stage's start it is the previous stage's.
    if (saved && this.stepInStage > 0) this.stepper.restore(saved);
    try {
      while (session.state.epoch < this.stage.endEpoch && !session.reasonToEnd) await this.runEpoch();
    } catch (error) {
      // A stop is only ever noticed between optimizer steps, so the state is whole.
      if (session.control.isStop(error)) await this.save();
      throw error;
    }
  }

  async dispose(): Promise<void> {
    await this.meter.dispose();
    this.stepper.dispose();
  }

  private createScheduler(): Scheduler {
    const { stage, epochs, stepsPerEpoch } = this;
    const { model, optimization } = this.session;
    const { scheduler, schedulerKwargs = {} } = optimization;
    const { name, options } = resolveScheduler(scheduler, schedulerKwargs);
    const takesWarmup = name === 'cosine' && (options.warmupEpochs ?? options.warmupSteps) === undefined;
    const warmupEpochs = stage.warmupEpochs && (stage.warmupEpochs * epochs) / stage.epochs;
    const plan = { lr: stage.lr, epochs, stepsPerEpoch, modeOf: (metric: string) => modeOf(model, metric) };
    return createScheduler(scheduler, { ...schedulerKwargs, ...(takesWarmup && { warmupEpochs }) }, plan);
  }

  private async startEpoch(): Promise<void> {
    const { session } = this;
    if (session.state.batch === 0) await session.callHooks(['onTrainEpochStart']);
    if (learnersOf(session.model) === this.learners) return;
    session.noticeOnce(
      'ignored-option',
      "Layers were frozen or unfrozen inside a stage, whose optimizer keeps those that it began with. Do that in a stage's prepare.",
    );
  }

  private async runEpoch(): Promise<void> {
    const { session, batchCount } = this;
    const { state } = session;
    const group = session.config.accumulateGradBatches;
    await this.betweenSteps();
    if (session.reasonToEnd) return;
    await this.startEpoch();
    let pending = false;
    for await (const batch of trainingBatches(session, {
      epoch: state.epoch,
      startBatch: state.batch,
      end: batchCount,
    })) {
      const groupEnd = Math.min(state.batch + group, batchCount);
      await this.accumulate(batch, 1 / (groupEnd - state.batch));
      pending = batch.index + 1 < groupEnd;
      if (pending) continue;
      await this.update(batch.index + 1);
      await this.betweenSteps();
      if (session.reasonToEnd) return;
    }
    // The batch that would have closed the group held only unreadable images.
    if (pending) await this.update(batchCount);
    state.batch = batchCount;
    await this.validate();
  }

  private async accumulate(batch: Batch, weight: number): Promise<void> {
    const { session, stepper, meter } = this;
    const { seed, microBatchSize } = session.record.settings;
    session.tellPlace();
    const onProgress = session.reporter.progress('compiling');
    // A stop must not land inside a group of batches.
    const signal = batch.index === session.state.batch ? session.control.signal : undefined;
    if (await stepper.compileFor(batch, microBatchSize, { onProgress, signal })) {
      this.enterTraining();
      meter.skipTime();
    }
    await stepper.accumulate(batch, { weight, microBatchSize, seed: [seed, session.state.epoch], tally: meter.tally });
  }

  private async update(batchesDone: number): Promise<void> {
    const { state } = this.session;
    const rates = this.scheduler.at(this.stepInStage);
    this.stepper.optimizer.step(rates);
    state.step++;
    state.batch = batchesDone;
    await throttle();
    this.meter.tick({ ...this.place, lr: rates.lr, pace: (imagesPerSecond) => this.pace(imagesPerSecond) });
  }

  /** Validates, saves, pauses or stops, as is due. */
  private async betweenSteps(): Promise<void> {
    const { session } = this;
    const { isPaused } = session.control;
    const validates = this.isValidationDue;
    if (validates) await this.validate();
    const saves = !validates && (isPaused || session.isSaveDue);
    if (saves) await this.save();
    await session.checkIn();
    if (!validates && !saves) return;
    this.enterTraining();
    this.meter.skipTime();
  }

  private async validate(): Promise<void> {
    const { session, scheduler, stepper, place } = this;
    const { model, data, state } = session;
    const endsEpoch = state.batch === this.batchCount;
    const { lr } = scheduler.at(Math.max(this.stepInStage - 1, 0));
    const metrics = await session.callHooks([], await this.meter.settle());
    const startedAt = performance.now();
    if (session.hasValidation) {
      const options = { ...session.passOptions('validating', 'val'), split: 'val' } as const;
      Object.assign(metrics, (await stepper.withKeptWeights(() => evaluateSplit(model, data, options))).scalars);
    }
    if (endsEpoch) {
      Object.assign(metrics, await session.callHooks(['onTrainEpochEnd'], metrics));
      scheduler.observe(metrics);
      await this.meter.dispose();
      this.meter = new StepMeter(session);
    }
    const capture = await this.capture();
    if (endsEpoch) [state.epoch, state.batch] = [state.epoch + 1, 0];
    await session.conclude({ ...place, metrics, lr }, capture);
    this.secondsPerValidation = (performance.now() - startedAt) / 1000;
    if (endsEpoch && state.epoch < this.stage.endEpoch) this.enterTraining();
    this.meter.skipTime();
  }

  private async save(): Promise<void> {
    const { session } = this;
    if (session.state.step > session.keeper.snapshot!.record.state.step) await session.save(await this.capture());
  }

  private async capture(): Promise<Capture> {
    const { session, stepper } = this;
    session.reporter.enter('saving', 'Saving');
    session.state.partialEpoch = await this.meter.partialEpoch();
    session.state.scheduler = this.scheduler.stateDict();
    if (await stepper.hasNonFiniteGradients()) throw session.diverged('The gradients');
    return stepper.capture();
  }

  private enterTraining(): void {
    const { reporter, state } = this.session;
    reporter.enter('training', `Epoch ${state.epoch + 1} of ${this.stage.endEpoch}`);
  }

  private get stepInStage(): number {
    const { state, config } = this.session;
    return (
      (state.epoch - this.stage.firstEpoch) * this.stepsPerEpoch + Math.ceil(state.batch / config.accumulateGradBatches)
    );
  }

  private get place(): Pick<StepPoint, 'stage' | 'epoch' | 'position'> {
    const { epoch, batch } = this.session.state;
    return { stage: this.stage.name, epoch: epoch + 1, position: epoch + batch / this.batchCount };
  }

  private get batchesPerValidation(): number {
    const interval = this.session.config.valCheckInterval;
    return interval > 1 ? Math.min(interval, this.batchCount) : Math.ceil(interval * this.batchCount);
  }

  /** Inside an epoch. It follows from the saved state, so a run that was stopped while validating validates again. */
  private get isValidationDue(): boolean {
    const { state, config, record, hasValidation, stepsLeft } = this.session;
    if (state.batch === 0 || state.batch === this.batchCount || record.history.at(-1)?.step === state.step)
      return false;
    if (stepsLeft <= 0) return true;
    const passed = state.batch % this.batchesPerValidation < config.accumulateGradBatches;
    return hasValidation && passed && state.batch >= this.batchesPerValidation;
  }

  private pace(imagesPerSecond: number): ReturnType<StepPoint['pace']> {
    const { data, record } = this.session;
    const epochsLeft = Math.max(0, this.stage.firstEpoch + this.epochs - this.place.position);
    const imagesPerEpoch = Math.min(data.samples('train').length, this.batchCount * record.settings.batchSize);
    const validations = Math.ceil(epochsLeft * Math.ceil(this.batchCount / this.batchesPerValidation));
    const each = this.secondsPerValidation ?? (data.samples('val').length * FORWARD_SHARE) / imagesPerSecond;
    return {
      imagesPerSecond,
      secondsLeft: (epochsLeft * imagesPerEpoch) / imagesPerSecond + validations * each,
    };
  }
}
