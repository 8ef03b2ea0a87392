import { TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import { holdWakeLock } from '../../common/wake-lock';
import type { DataModule } from '../../data/modules/data-module';
import type { Problem, SplitName } from '../../data/dataset';
import type { ModelHooks } from '../../tasks/hooks';
import type { Choice, PlacedStage } from '../../tasks/stage';
import type { TaskModule } from '../../tasks/task-module';
import { checkpointMetadata } from '../checkpoint';
import { batchLimitOf, type TrainerConfig } from '../config/trainer-schema';
import type { PassOptions } from '../evaluate';
import type { EpochResult, MetricValues, Notice, Phase, StepReport } from '../events';
import type { Hooks } from '../hooks';
import type { RunKeeper, SavedFile } from '../runs/run-keeper';
import { bestOf, type RunRecord, type RunState } from '../runs/run-record';
import { classesMissing } from './class-coverage';
import { beats, earlyStoppingReason, otherMonitors } from './monitors';
import { optimizationOf, type Optimization } from './optimization';
import type { Reporter } from './reporter';
import type { RunControl } from './run-control';
import { LEGACY_PLAN, type RunPlan } from './run-plan';

/** What one call of `fit` works with. */
export interface FitParts {
  model: TaskModule;
  data: DataModule;
  config: TrainerConfig;
  reporter: Reporter;
  control: RunControl;
  keeper: RunKeeper;
  hooks: Hooks;
  /** No `maxEpochs` was given, so the task may suggest one. */
  choosesEpochs?: boolean;
}

export type Stage = PlacedStage;

/** What a stage reads off the GPU for a save. */
export interface Capture {
  /** The weights that validation sees. */
  weights: StateDict;
  /** Whatever else the stage needs to go on. */
  optimizer?: SavedFile;
}

export function hasValidation({ data, config }: Pick<FitParts, 'data' | 'config'>): boolean {
  return data.samples('val').length > 0 && config.limitValBatches !== 0;
}

const MAX_STEP_REPORTS = 2000;

/** A run in progress: its record, and what the stages share. */
export class Session implements FitParts {
  readonly model: TaskModule;
  readonly data: DataModule;
  readonly config: TrainerConfig;
  readonly reporter: Reporter;
  readonly control: RunControl;
  readonly keeper: RunKeeper;
  readonly hooks: Hooks;
  readonly optimization: Optimization;
  private clockedAt = performance.now();
  private savedAt = performance.now();
  private releaseWakeLock = (): void => {};
  private readonly said = new Set<string>();

  constructor(
    parts: FitParts,
    public record: RunRecord,
  ) {
    ({ model: this.model, data: this.data, config: this.config } = parts);
    ({ reporter: this.reporter, control: this.control, keeper: this.keeper, hooks: this.hooks } = parts);
    this.optimization = optimizationOf(this.model);
  }

  get state(): RunState {
    return this.record.state;
  }

  get hasValidation(): boolean {
    return hasValidation(this);
  }

  get plan(): RunPlan {
    return this.record.plan ?? LEGACY_PLAN;
  }

  /** The most batches of a pass over a split. */
  limitOf(split: SplitName): number {
    const { config, data, record } = this;
    return Number(config.fastDevRun) || batchLimitOf(config, split, data.batchCount(split, record.settings.batchSize));
  }

  /** Batches in an epoch on images. */
  get batchCount(): number {
    return Math.min(this.data.batchCount('train', this.record.settings.batchSize), this.limitOf('train'));
  }

  get stepsPerEpoch(): number {
    return Math.ceil(this.batchCount / this.config.accumulateGradBatches);
  }

  /** How many more optimizer steps on images `maxSteps` allows. */
  get stepsLeft(): number {
    const { config, state } = this;
    if (config.maxSteps === undefined) return Infinity;
    const epochs = this.stages
      .filter(({ run }) => !run)
      .reduce((sum, { firstEpoch, endEpoch }) => sum + Math.max(0, Math.min(state.epoch, endEpoch) - firstEpoch), 0);
    return config.maxSteps - epochs * this.stepsPerEpoch - Math.ceil(state.batch / config.accumulateGradBatches);
  }

  get isSaveDue(): boolean {
    return performance.now() - this.savedAt >= this.config.saveIntervalSeconds * 1000;
  }

  /** Set once early stopping has fired, or the last of `maxSteps` has been validated. */
  get reasonToEnd(): string | undefined {
    const { record, config, state } = this;
    const isSpent = this.stepsLeft <= 0 && record.history.at(-1)?.step === state.step;
    if (isSpent) return `It has taken the ${config.maxSteps} steps of maxSteps.`;
    return earlyStoppingReason(record, config.earlyStopping, this.model);
  }

  get stages(): Stage[] {
    let endEpoch = 0;
    return this.model.planStages(this.config.maxEpochs, this.plan).map((plan) => {
      const epochs = this.config.fastDevRun ? Math.min(1, plan.epochs) : plan.epochs;
      const lr = (plan.run ? undefined : (this.optimization.hookLr ?? this.record.settings.tunedLr)) ?? plan.lr;
      return { ...plan, epochs, lr, firstEpoch: endEpoch, endEpoch: (endEpoch += epochs) };
    });
  }

  /** Undefined once every epoch is done. */
  get currentStage(): Stage | undefined {
    return this.stages.find(({ endEpoch }) => this.state.epoch < endEpoch);
  }

  async choose(name: string, { value, summary }: Choice): Promise<void> {
    const plan = { ...this.plan, choices: { ...this.plan.choices, [name]: { value, summary } } };
    this.record.plan = plan;
    this.model.choices = plan.choices;
    // The live state may be ahead of the saved weights, so only the plan changes in the save.
    await this.keeper.keep({ ...this.keeper.snapshot!.record, plan });
    this.reporter.emit({ type: 'choice', name, value, summary });
  }

  keepAwake(awake: boolean): void {
    this.releaseWakeLock();
    this.releaseWakeLock = awake ? holdWakeLock() : () => {};
  }

  /** Waits out a pause, and throws if the run has been stopped. */
  async checkIn(): Promise<void> {
    if (this.control.isPaused) {
      this.updateClock();
      await this.keeper.flush();
      this.keepAwake(false);
      this.reporter.enter('paused', 'Paused');
      await this.control.untilResumed();
      this.keepAwake(true);
      this.clockedAt = performance.now();
    }
    this.control.signal.throwIfAborted();
  }

  readonly onProblem = ({ file, message }: Problem): void => {
    this.noticeOnce('bad-image', message, file);
  };

  noticeOnce(code: Notice['code'], message: string, about = message): void {
    if (!this.said.has(about)) this.reporter.notice(code, message);
    this.said.add(about);
  }

  /** Calls hooks with the model knowing where the run stands. Gives `metrics` with whatever they logged. */
  callHooks(names: (keyof ModelHooks)[], metrics?: MetricValues): Promise<MetricValues> {
    this.tellPlace();
    return this.hooks.call(this.model, names, metrics);
  }

  tellPlace(): void {
    [this.model.currentEpoch, this.model.globalStep] = [this.state.epoch, this.state.step];
  }

  /** For a pass over a split inside the run. */
  passOptions(phase: Phase, split: SplitName = 'train'): PassOptions {
    const { batchSize, microBatchSize } = this.record.settings;
    return {
      batchSize: microBatchSize,
      limit: Math.ceil((this.limitOf(split) * batchSize) / microBatchSize),
      checkIn: () => this.checkIn(),
      onProblem: this.onProblem,
      hooks: this.hooks,
      onProgress: this.reporter.progress(phase),
    };
  }

  reportStep(report: StepReport): void {
    const { record } = this;
    // Keeping reports evenly apart bounds their number, however long the run.
    const gap = this.config.maxEpochs / MAX_STEP_REPORTS;
    if (report.position - (record.steps.at(-1)?.position ?? -Infinity) >= gap) record.steps.push(report);
    this.reporter.step(report);
  }

  /** Saves the run as it stands, between validations. */
  async save({ weights, optimizer }: Capture): Promise<void> {
    const last = this.checkpointOf(weights);
    this.updateClock();
    await this.keeper.keep(this.record, { last, optimizer });
    this.savedAt = performance.now();
  }

  /** Records a validation and saves the run with it. The state must already stand after that validation. */
  async conclude(
    outcome: Omit<EpochResult, 'step' | 'seconds' | 'time' | 'improved'>,
    capture: Capture,
  ): Promise<void> {
    const { record, config, state } = this;
    if (outcome.epoch > 0 && this.stages.some(({ name, run }) => name === outcome.stage && !run))
      this.checkLogged(outcome.metrics);
    const { monitor } = record.settings;
    const last = this.checkpointOf(capture.weights, outcome);
    const best = bestOf(record.history);
    // Training losses of different stages cannot be compared, so with nothing else to go by the latest epoch is kept.
    const keepsLatest = !this.hasValidation && config.checkpointMonitor === undefined;
    // What validation cannot see may have got worse, so then a mere tie does not replace the starting weights.
    const breaksTies = best?.epoch !== 0 || classesMissing(this.data, 'val', this.plan.knownClasses).length === 0;
    const improved = !best || keepsLatest || beats(outcome.metrics, best.metrics, monitor, { breaksTies });
    this.updateClock();
    const result = { ...outcome, step: state.step, seconds: state.seconds, time: Date.now(), improved };
    record.history.push(result);
    await this.keeper.keep(record, { last, optimizer: capture.optimizer, ...(improved && { best: last }) });
    this.savedAt = performance.now();
    await this.reporter.epochEnd(result);
    const reason = earlyStoppingReason(record, config.earlyStopping, this.model);
    if (reason) this.reporter.notice('early-stopping', reason);
  }

  /** Puts saved weights into the model: the best, if asked for and there are any, or else the last. */
  async loadWeights(which: 'best' | 'last'): Promise<void> {
    const { record } = this.keeper.snapshot!;
    this.model.loadStateDict((await this.keeper.tensorsOf(which))!);
    this.model.knownClasses = this.knownClassesAt(which === 'best' ? bestOf(record.history) : undefined, record);
  }

  /** Goes back to the latest snapshot. The time spent stays counted. */
  async rollBack(): Promise<void> {
    const { seconds } = this.state;
    this.record = structuredClone(this.keeper.snapshot!.record);
    this.state.seconds = seconds;
    this.model.choices = this.plan.choices;
    await this.loadWeights('last');
  }

  /** The error for numbers that have stopped being finite. */
  diverged(what: string): TabtrainError {
    const { config, model, state } = this;
    const { lr } = this.stages.findLast(({ firstEpoch }) => firstEpoch <= state.epoch)!;
    const remedies = [
      `a lower lr than ${Number(lr.toPrecision(2))}`,
      !(config.gradientClipVal ?? model.defaultGradientClipVal) && 'gradientClipVal: 1',
      !this.optimization.schedulerKwargs && 'a warm-up',
      config.precision !== 32 && 'precision: 32',
    ];
    const advice = `Try ${remedies.filter(Boolean).join(', or ')}; if the loss is your own, check it for a log or division of zero.`;
    return new TabtrainError(
      'non-finite-loss',
      `${what} became NaN or infinite by step ${state.step}, so training stopped with the last good weights. ${advice}`,
    );
  }

  /** A step of the user's own may not log what is monitored. That is no reason to lose the run. */
  private checkLogged(metrics: MetricValues): void {
    const { settings } = this.record;
    const names = Object.keys(metrics);
    const tell = (name: string, consequence: string): void =>
      this.noticeOnce(
        'monitor',
        `The run logs ${names.join(', ')}, but no ${name}, so ${consequence}.`,
        name + consequence,
      );
    for (const { name, option } of otherMonitors(this.config, this.optimization))
      if (name !== undefined && !names.includes(name)) tell(name, `${option} has nothing to go by`);
    if (names.includes(settings.monitor.name)) return;
    const name = ['val/loss', 'val_loss'].find((loss) => names.includes(loss)) ?? 'train/loss';
    tell(settings.monitor.name, `${name} picks the best epoch. Metrics need a step that returns predictions`);
    settings.monitor = { name, mode: 'min' };
  }

  /** Refuses weights that are not finite, so that a save is always a good one. */
  private checkpointOf(weights: StateDict, outcome?: Pick<EpochResult, 'epoch' | 'metrics'>): SavedFile {
    if (!Number.isFinite(outcome?.metrics['val/loss'] ?? 0)) throw this.diverged('The validation loss');
    for (const [key, { data }] of weights) if (!allFinite(data)) throw this.diverged(`The weights of ${key}`);
    const result = outcome && { epoch: outcome.epoch, metrics: outcome.metrics };
    this.model.knownClasses = this.knownClassesAt(outcome, this.record);
    return { tensors: weights, metadata: checkpointMetadata(this.model, { config: this.record.config, result }) };
  }

  /** How many classes the weights of a result have learnt, or without one the record's latest weights. */
  private knownClassesAt(result: Pick<EpochResult, 'epoch'> | undefined, { state }: RunRecord): number {
    const hasTrained = (result ? result.epoch : state.epoch + state.batch) > 0;
    return hasTrained ? this.model.classes.length : this.plan.knownClasses;
  }

  private updateClock(): void {
    const now = performance.now();
    this.state.seconds += (now - this.clockedAt) / 1000;
    this.clockedAt = now;
  }
}

function allFinite(values: Float32Array): boolean {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  return Number.isFinite(sum);
}
