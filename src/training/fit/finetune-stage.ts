import type { Batch } from '../../data/loading/batch';
import { throttle } from '../../gpu';
import { freezeBatchNormStatistics } from '../../nn';
import { evaluateSplit } from '../evaluate';
import { createScheduler, resolveScheduler, type Scheduler } from '../schedulers';
import { tuneLr } from '../tuner/learning-rate';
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

class FinetuneLoop {
  private readonly batchCount: number;
  private readonly stepsPerEpoch: number;
  private readonly scheduler: Scheduler;
  private readonly stepper: Stepper;
  private meter: StepMeter;
  private secondsPerValidation?: number;

  constructor(
    private readonly session: Session,
    private readonly stage: Stage,
  ) {
    const { model, data, config, record, state } = session;
    this.batchCount = Math.min(data.batchCount('train', record.settings.batchSize), session.limitOf('train'));
    this.stepsPerEpoch = Math.ceil(this.batchCount / config.accumulateGradBatches);
    const { scheduler, schedulerKwargs = {} } = model.config;
    const { name, options } = resolveScheduler(scheduler, schedulerKwargs);
    const takesWarmup = name === 'cosine' && (options.warmupEpochs ?? options.warmupSteps) === undefined;
    const warmup = takesWarmup && { warmupEpochs: stage.warmupEpochs };
    const plan = { lr: stage.lr, epochs: stage.epochs, stepsPerEpoch: this.stepsPerEpoch };
    this.scheduler = createScheduler(scheduler, { ...schedulerKwargs, ...warmup }, plan);
    if (state.scheduler && this.stepInStage > 0) this.scheduler.loadStateDict(state.scheduler);
    this.stepper = new Stepper(model, config, stage);
    this.meter = new StepMeter(session, state.partialEpoch);
  }

  async run(): Promise<void> {
    const { session } = this;
    const saved = session.keeper.snapshot!.files.optimizer;
    // At a stage's start it is the previous stage's, whose kept weights are the ones to go on from.
    if (saved) await (this.stepInStage > 0 ? this.stepper.restore(saved) : session.loadWeights('last'));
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

  private async runEpoch(): Promise<void> {
    const { session, batchCount } = this;
    const { state } = session;
    const group = session.config.accumulateGradBatches;
    await this.betweenSteps();
    if (session.reasonToEnd) return;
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
    const metrics = { ...(await this.meter.settle()) };
    const startedAt = performance.now();
    if (session.hasValidation) {
      const options = { ...session.passOptions('validating', 'val'), split: 'val' } as const;
      Object.assign(metrics, (await stepper.withKeptWeights(() => evaluateSplit(model, data, options))).scalars);
    }
    if (endsEpoch) {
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
    const { state, config, record, hasValidation } = this.session;
    if (!hasValidation || state.batch === 0 || state.batch === this.batchCount) return false;
    const passed = state.batch % this.batchesPerValidation < config.accumulateGradBatches;
    return passed && state.batch >= this.batchesPerValidation && record.history.at(-1)?.step !== state.step;
  }

  private pace(imagesPerSecond: number): ReturnType<StepPoint['pace']> {
    const { data } = this.session;
    const epochsLeft = this.stage.endEpoch - this.place.position;
    const validations = Math.ceil(epochsLeft * Math.ceil(this.batchCount / this.batchesPerValidation));
    const each = this.secondsPerValidation ?? (data.samples('val').length * FORWARD_SHARE) / imagesPerSecond;
    return {
      imagesPerSecond,
      secondsLeft: (epochsLeft * data.samples('train').length) / imagesPerSecond + validations * each,
    };
  }
}
