import type { z } from 'zod';
import { TabtrainError } from '../common/errors';
import { parseOptions } from '../common/parse-options';
import type { JobOptions } from '../common/progress';
import type { DataModule } from '../data/modules/data-module';
import type { SplitName } from '../data/dataset';
import { initDevice } from '../gpu';
import type { MetricResults } from '../metrics';
import type { TaskModule } from '../tasks/task-module';
import type { TaskConfig } from '../tasks/task-schema';
import { trainerSchema, type TrainerConfig } from './config/trainer-schema';
import { evaluateSplit, predictSplit, type PassOptions, type SamplePrediction } from './evaluate';
import type { Callback, FitResult, MetricValues, Phase } from './events';
import { fit } from './fit/fit';
import { Reporter } from './fit/reporter';
import { RunControl } from './fit/run-control';
import { createLogger, type Logger, type LoggerConfig } from './loggers';
import { RunLog } from './loggers/run-log';
import { RunKeeper } from './runs/run-keeper';
import type { RunStore } from './runs/run-store';

/** The options of `AutoTrainer` that only code can give. */
export interface TrainerExtras {
  callbacks?: readonly Callback[];
  logger?: Logger | LoggerConfig | readonly (Logger | LoggerConfig)[] | false;
  /** Where runs are saved, so that they can be resumed. Without one they live in memory only. */
  store?: RunStore;
}

export type TrainerOptions = Omit<z.input<typeof trainerSchema>, 'logger'> & TrainerExtras;

export interface FitOptions {
  /** Aborting saves the run and resolves `fit` as `stopped`. Before the model is built, `fit` rejects instead. */
  signal?: AbortSignal;
  /** The run's key in the store. A new run gets a random one. */
  runId?: string;
  name?: string;
  /** Goes on with the stored run `runId`. */
  resume?: boolean;
}

const isLogger = (logger: Logger | LoggerConfig): logger is Logger => 'logMetrics' in logger;

function newRunId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** Trains and evaluates a task's model on a data module. */
export class AutoTrainer {
  readonly config: TrainerConfig;
  readonly loggers: readonly Logger[];
  private readonly callbacks: readonly Callback[];
  private readonly log?: RunLog;
  private readonly store?: RunStore;
  private readonly choosesEpochs: boolean;
  private control?: RunControl;
  private keeper?: RunKeeper;

  constructor({ callbacks = [], logger, store, ...options }: TrainerOptions = {}) {
    const loggers = [logger || []].flat();
    const described = loggers.filter((item) => !isLogger(item));
    this.config = parseOptions(
      trainerSchema,
      { ...options, ...(described.length > 0 && { logger: described }) },
      'AutoTrainer',
    );
    this.loggers = loggers.map((item) => (isLogger(item) ? item : createLogger(item)));
    this.log = this.config.fastDevRun ? undefined : new RunLog(this.loggers, this.config.logEveryNSteps);
    this.callbacks = callbacks;
    this.store = store;
    this.choosesEpochs = options.maxEpochs === undefined;
  }

  get isPaused(): boolean {
    return this.control?.isPaused ?? false;
  }

  /** Trains the model, and leaves it with the weights that validated best, also after a stop or an error. */
  async fit(model: TaskModule, data: DataModule, options: FitOptions = {}): Promise<FitResult> {
    const { signal, runId, name, resume = false } = options;
    if (this.control)
      throw new TabtrainError('trainer-busy', 'This trainer is already running. Wait for it, or stop it.');
    if (resume && (!this.store || runId === undefined)) {
      throw new TabtrainError('invalid-config', 'To resume a run, give the trainer a "store" and fit a "runId".');
    }
    const { config, choosesEpochs } = this;
    const id = runId ?? newRunId();
    const store = config.fastDevRun ? undefined : this.store;
    const reporter = new Reporter(this.callbacks, this.log);
    const control = (this.control = new RunControl(signal));
    const keeper = (this.keeper = new RunKeeper(reporter, store));
    let release: (() => void | Promise<void>) | undefined;
    try {
      release = await store?.lock(id);
      return await fit({ model, data, config, reporter, control, keeper, choosesEpochs }, { id, name, resume });
    } finally {
      this.control = undefined;
      await release?.();
    }
  }

  /** Saves the run after the current step and waits for `resume`. */
  pause(): void {
    this.control?.pause();
  }

  resume(): void {
    this.control?.resume();
  }

  /** Does what aborting the signal of `fit` does. */
  stop(): void {
    this.control?.stop();
  }

  /** A checkpoint of the current or latest run. It comes from memory, so it is there when storage or the GPU failed. */
  async checkpoint(which: 'best' | 'last' = 'best'): Promise<Blob | undefined> {
    return this.keeper?.snapshot?.files[which];
  }

  /** The loss and scalar metrics on the validation split, under names such as `val/accuracy`. */
  async validate(model: TaskModule, data: DataModule, job: JobOptions = {}): Promise<MetricValues> {
    return (await this.evaluate(model, data, { ...job, split: 'val' })).scalars;
  }

  /** The same on the test split. The loggers get the result too. */
  async test(model: TaskModule, data: DataModule, job: JobOptions = {}): Promise<MetricValues> {
    const { scalars } = await this.evaluate(model, data, { ...job, split: 'test' });
    await this.log?.outcome(scalars);
    return scalars;
  }

  /** As `validate` and `test`, with the results that are not single numbers, such as a confusion matrix. */
  async evaluate(
    model: TaskModule,
    data: DataModule,
    { split = 'val', ...job }: JobOptions & { split?: 'val' | 'test' } = {},
  ): Promise<MetricResults> {
    const pass = await this.preparePass(model, data, split === 'val' ? 'validating' : 'testing', job);
    return evaluateSplit(model, data, { ...pass, split });
  }

  /** A prediction for each image of a split, or for its first `limit` images. */
  async predict<Prediction>(
    model: TaskModule<TaskConfig, unknown, Prediction>,
    data: DataModule,
    { split = 'val', limit = Infinity, ...job }: JobOptions & { split?: SplitName; limit?: number } = {},
  ): Promise<SamplePrediction<Prediction>[]> {
    const pass = await this.preparePass(model, data, 'testing', job);
    const batchSize = Math.max(1, Math.min(pass.batchSize, limit));
    const results = await predictSplit(model, data, { ...pass, split, batchSize, limit: Math.ceil(limit / batchSize) });
    return results.slice(0, limit);
  }

  private async preparePass(
    model: TaskModule,
    data: DataModule,
    phase: Phase,
    { signal, onProgress }: JobOptions,
  ): Promise<PassOptions & { batchSize: number }> {
    const reporter = new Reporter(this.callbacks);
    await initDevice({ accelerator: this.config.accelerator });
    await model.setup(data, { signal, onProgress: onProgress ?? reporter.progress('data') });
    return {
      // What a run has learnt about the device's memory holds afterwards too.
      batchSize: Math.min(data.batchSize, this.keeper?.snapshot?.record.settings.microBatchSize ?? Infinity),
      signal,
      onProgress: onProgress ?? reporter.progress(phase),
      onProblem: ({ message }) => reporter.notice('bad-image', message),
    };
  }
}
