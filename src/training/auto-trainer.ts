import type { z } from 'zod';
import { TabtrainError } from '../common/errors';
import { parsePorted, type PortedOptions } from '../common/parse-ported';
import type { JobOptions } from '../common/progress';
import type { DataModule } from '../data/modules/data-module';
import type { SplitName } from '../data/dataset';
import { initDevice } from '../gpu';
import type { MetricResults } from '../metrics';
import type { TaskModule } from '../tasks/task-module';
import type { TaskConfig } from '../tasks/task-schema';
import { translateTrainer, type OTHER_TRAINER_KEYS } from './config/ported-options';
import { batchLimitOf, trainerSchema, type LIMIT_OPTIONS, type TrainerConfig } from './config/trainer-schema';
import { evaluateSplit, predictSplit, type PassOptions, type SamplePrediction } from './evaluate';
import type { Callback, FitResult, MetricValues, TrainerView } from './events';
import { fit } from './fit/fit';
import { Reporter } from './fit/reporter';
import { RunControl } from './fit/run-control';
import { Hooks } from './hooks';
import { createLogger, type Logger, type LoggerConfig } from './loggers';
import { RunLog } from './loggers/run-log';
import { RunKeeper } from './runs/run-keeper';
import type { RunStore } from './runs/run-store';

/** The options of `AutoTrainer` that only code can give. */
export interface TrainerExtras {
  callbacks?: readonly Callback[];
  /** `true` is one `CSVLogger`, to be found in `trainer.loggers`. */
  logger?: Logger | LoggerConfig | readonly (Logger | LoggerConfig)[] | boolean;
  /** Where runs are saved, so that they can be resumed. Without one they live in memory only. */
  store?: RunStore;
}

type OwnOptions = z.input<typeof trainerSchema>;

export type TrainerOptions = Omit<OwnOptions, 'logger' | 'accelerator' | 'precision'> &
  TrainerExtras &
  PortedOptions<typeof OTHER_TRAINER_KEYS> & {
    accelerator?: OwnOptions['accelerator'] | 'gpu' | 'cuda' | 'mps' | 'tpu';
    precision?: OwnOptions['precision'] | 16 | '16' | '32' | '32-true' | 'bf16-mixed';
  };

/** A data module, or AutoTimm's way to give one: as `datamodule`, among the options. */
export type DataArgument<Options> = DataModule | (Options & { datamodule: DataModule });

type PredictOptions = JobOptions & { split?: SplitName; limit?: number };
type EvaluateOptions = JobOptions & { split?: 'val' | 'test' };

export interface FitOptions {
  /** Aborting saves the run and resolves `fit` as `stopped`. Before the model is built, `fit` rejects instead. */
  signal?: AbortSignal;
  /** The run's key in the store. A new run gets a random one. */
  runId?: string;
  name?: string;
  /** Goes on with the stored run `runId`. */
  resume?: boolean;
}

const isLogger = (logger: unknown): logger is Logger => typeof (logger as Logger).logMetrics === 'function';

const FIT_OPTIONS = ['signal', 'runId', 'name', 'resume'];
const PASS_OPTIONS = ['signal', 'onProgress', 'split', 'limit'];

function unpack<Options extends object>(given: DataArgument<Options>, options: Options): [DataModule, Options] {
  const { datamodule, ...rest } = (given && 'datamodule' in given ? given : { datamodule: given }) as {
    datamodule: DataModule;
  };
  if (typeof datamodule?.setup === 'function') return [datamodule, { ...rest, ...options }];
  throw new TabtrainError('invalid-config', 'Expected a data module after the model, or { datamodule }.');
}

function newRunId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/**
 * Trains and evaluates a task's model on a data module.
 *
 * @example
 * const trainer = new AutoTrainer({ maxEpochs: 5, earlyStopping: { patience: 2 } });
 * const { best } = await trainer.fit(model, data);
 * console.log(best?.metrics, await trainer.test(model, data));
 */
export class AutoTrainer implements TrainerView {
  readonly config: TrainerConfig;
  readonly loggers: readonly Logger[];
  private readonly callbacks: readonly Callback[];
  private readonly log?: RunLog;
  private readonly store?: RunStore;
  /** No `maxEpochs` was given, so the task may suggest one. */
  readonly choosesEpochs: boolean;
  private readonly hooks: Hooks;
  /** Sentences about options and hooks without effect. Each is said once. */
  private readonly optionNotices: string[];
  private readonly said = new Set<string>();
  private control?: RunControl;
  private keeper?: RunKeeper;

  constructor({ callbacks, logger, store, ...options }: TrainerOptions = {}) {
    const loggers = [logger || []].flat();
    const described = loggers.filter((item) => !isLogger(item));
    const own = { ...options, ...(described.length > 0 && { logger: logger === true || described }) };
    const { config, notices } = parsePorted(trainerSchema, own, 'AutoTrainer', translateTrainer);
    const created = (config.logger ?? []).map((item) => createLogger(item));
    this.config = config;
    this.optionNotices = notices;
    this.loggers = [...loggers.flatMap((item) => (isLogger(item) ? item : (created.shift() ?? []))), ...created];
    this.log = this.config.fastDevRun ? undefined : new RunLog(this.loggers, this.config.logEveryNSteps);
    this.callbacks = callbacks ?? [];
    this.hooks = new Hooks(this, this.callbacks);
    this.store = store;
    this.choosesEpochs = options.maxEpochs === undefined;
  }

  get isPaused(): boolean {
    return this.control?.isPaused ?? false;
  }

  get callbackMetrics(): MetricValues {
    return this.hooks.metrics;
  }

  get currentEpoch(): number {
    return this.hooks.model?.currentEpoch ?? 0;
  }

  get globalStep(): number {
    return this.hooks.model?.globalStep ?? 0;
  }

  get shouldStop(): boolean {
    return this.control?.signal.aborted ?? false;
  }

  set shouldStop(stops: boolean) {
    if (stops) this.stop();
  }

  /** Trains the model, and leaves it with the weights that validated best, also after a stop or an error. */
  async fit(model: TaskModule, given: DataArgument<FitOptions>, more: FitOptions = {}): Promise<FitResult> {
    const [data, options] = unpack(given, more);
    const { signal, runId, name, resume = false } = options;
    if (this.control)
      throw new TabtrainError('trainer-busy', 'This trainer is already running. Wait for it, or stop it.');
    if (resume && (!this.store || runId === undefined)) {
      throw new TabtrainError('invalid-config', 'To resume a run, give the trainer a "store" and fit a "runId".');
    }
    const { config, choosesEpochs, hooks } = this;
    const id = runId ?? newRunId();
    const store = config.fastDevRun ? undefined : this.store;
    const reporter = new Reporter(this.callbacks, this.log);
    const control = (this.control = new RunControl(signal));
    const keeper = (this.keeper = new RunKeeper(reporter, store));
    let release: (() => void | Promise<void>) | undefined;
    try {
      hooks.metrics = {};
      this.connect(reporter, { model, data }, options, FIT_OPTIONS);
      release = await store?.lock(id);
      return await fit({ model, data, config, reporter, control, keeper, hooks, choosesEpochs }, { id, name, resume });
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
    return this.keeper?.blobOf(which);
  }

  /** The loss and scalar metrics on the validation split, under names such as `val/accuracy`. */
  async validate(model: TaskModule, data: DataArgument<JobOptions>, job: JobOptions = {}): Promise<MetricValues> {
    return (await this.evaluate(model, data, { ...job, split: 'val' })).scalars;
  }

  /** The same on the test split. The loggers get the result too. */
  async test(model: TaskModule, data: DataArgument<JobOptions>, job: JobOptions = {}): Promise<MetricValues> {
    const { scalars } = await this.evaluate(model, data, { ...job, split: 'test' });
    await this.log?.outcome(scalars);
    return scalars;
  }

  /** As `validate` and `test`, with the results that are not single numbers, such as a confusion matrix. */
  async evaluate(
    model: TaskModule,
    given: DataArgument<EvaluateOptions>,
    more: EvaluateOptions = {},
  ): Promise<MetricResults> {
    const [data, { split = 'val', ...job }] = unpack(given, more);
    return evaluateSplit(model, data, { ...(await this.preparePass(model, data, { split, kind: split }, job)), split });
  }

  /** A prediction for each image of a split, or for its first `limit` images. */
  async predict<Prediction>(
    model: TaskModule<TaskConfig, unknown, Prediction>,
    given: DataArgument<PredictOptions>,
    more: PredictOptions = {},
  ): Promise<SamplePrediction<Prediction>[]> {
    const [data, { split = 'val', limit: asked = Infinity, ...job }] = unpack(given, more);
    const pass = await this.preparePass(model, data, { split, kind: 'predict' }, job);
    const limit = Math.min(asked, pass.limit * pass.batchSize);
    const batchSize = Math.max(1, Math.min(pass.batchSize, limit));
    const results = await predictSplit(model, data, { ...pass, split, batchSize, limit: Math.ceil(limit / batchSize) });
    return results.slice(0, limit);
  }

  private async preparePass(
    model: TaskModule,
    data: DataModule,
    { split, kind }: { split: SplitName; kind: keyof typeof LIMIT_OPTIONS },
    job: JobOptions,
  ): Promise<PassOptions & { batchSize: number; limit: number }> {
    const { signal, onProgress } = job;
    const reporter = new Reporter(this.callbacks);
    this.connect(reporter, { model, data }, job, PASS_OPTIONS);
    await initDevice({ accelerator: this.config.accelerator });
    await model.setup(data, { signal, onProgress: onProgress ?? reporter.progress('data') });
    if (!this.control) await model.warnIfUntrained((message) => reporter.notice('untrained', message));
    // What a run has learnt about the device's memory holds afterwards too.
    const batchSize = Math.min(data.batchSize, this.keeper?.snapshot?.record.settings.microBatchSize ?? Infinity);
    // A limit of zero turns off only the validation inside a run.
    const batches = batchLimitOf(this.config, kind, data.batchCount(split)) || Infinity;
    return {
      batchSize,
      limit: Math.ceil((batches * data.batchSize) / batchSize),
      signal,
      // A hook of a run in progress may be what asks for this pass.
      hooks: this.control ? undefined : this.hooks,
      onProgress: onProgress ?? reporter.progress(kind === 'val' ? 'validating' : 'testing'),
      onProblem: ({ message }) => reporter.notice('bad-image', message),
    };
  }

  /** Passes the data's notices on, and says which options and hooks have no effect. */
  private connect(
    reporter: Reporter,
    { model, data }: { model: TaskModule; data: DataModule },
    options: object,
    known: readonly string[],
  ): void {
    data.onNotice = ({ code, message }) => reporter.notice(code, message);
    const unknown = Object.entries(options).flatMap(([key, value]) =>
      known.includes(key) || value == null ? [] : key,
    );
    const advice =
      'the model is used as it is. To go on with a run give a store and resume, or load its checkpoint first';
    const messages = [
      ...this.optionNotices,
      ...model.optionNotices,
      ...data.optionNotices,
      ...this.hooks.uncalled(model),
      ...unknown.map((key) => `Ignored ${key}: ${key === 'ckptPath' ? advice : 'not supported'}.`),
    ];
    for (const message of messages) {
      if (!this.said.has(message)) reporter.notice('ignored-option', message);
      this.said.add(message);
    }
  }
}
