import * as tf from '@tensorflow/tfjs';
import type { StateDict } from '../../common/host-tensor';
import type { JobOptions } from '../../common/progress';
import { deriveSeed } from '../../common/random';
import { splitBatch, type Batch } from '../../data/loading/batch';
import { compileStep, throttle, withPrecision, type Precision } from '../../gpu';
import type { TaskModule } from '../../tasks/task-module';
import type { TrainerConfig } from '../config/trainer-schema';
import type { Optimizer } from '../optimizers';
import { addOutput, outputOf, tensorsOf, unpackable, type FullOutput, type Tally } from '../step-output';
import { optimizerFor, type StageRates } from './model-optimizer';
import { optimizationOf } from './optimization';
import type { Capture } from './session';

export interface AccumulateOptions {
  /** The batch's share of the optimizer step. */
  weight: number;
  microBatchSize: number;
  /** With the batch's index, seeds dropout. */
  seed: number[];
  tally: Tally;
}

/** With an EMA, checkpoints hold the average, and the optimizer's file holds the raw weights under this. */
const RAW_PREFIX = 'raw_weights.';

/** Turns batches into gradients for one optimizer. */
export class Stepper {
  readonly optimizer: Optimizer;
  private readonly precision: Precision;
  private readonly averages: boolean;
  private readonly compiledShapes = new Set<string>();

  constructor(
    private readonly model: TaskModule,
    config: TrainerConfig,
    rates: StageRates | number,
    optimization = optimizationOf(model),
  ) {
    const stage = typeof rates === 'number' ? { lr: rates } : rates;
    this.precision = `${config.precision}`;
    this.averages = Boolean(config.emaDecay ?? stage.emaDecay);
    this.optimizer = optimizerFor(model, { ...optimization, trainer: config, stage });
  }

  /** Tunes and compiles the kernels for a shape of batch not seen before. Says whether this was one. */
  async compileFor(batch: Batch, microBatchSize: number, job: JobOptions): Promise<boolean> {
    const shape = String(batch.images.shape);
    if (this.compiledShapes.has(shape)) return false;
    this.compiledShapes.add(shape);
    await withParts(batch, microBatchSize, async ([part]) => {
      await compileStep(() => this.dryStep(part), { ...job, batchSize: part.samples.length });
    });
    return true;
  }

  /** A whole step, for a dry run. */
  dryStep(batch: Batch): void {
    tf.dispose(tensorsOf(this.backward(batch, 1), batch.targets));
    this.optimizer.step({ lr: 0 });
  }

  /** Adds a batch's gradients, in parts if it is larger than `microBatchSize`. */
  accumulate(batch: Batch, { weight, microBatchSize, seed, tally }: AccumulateOptions): Promise<void> {
    return withParts(batch, microBatchSize, async (parts) => {
      const shares = this.sharesOf(parts);
      for (const [index, part] of parts.entries()) {
        if (index > 0) await throttle();
        this.model.reseed(deriveSeed(...seed, 'dropout', batch.index, index));
        const output = this.backward(part, weight * shares[index]);
        addOutput(tally, output, { targets: part.targets, count: shares[index] * batch.samples.length });
      }
    });
  }

  /** Runs `work` on the weights that checkpoints keep: their average, if there is one. */
  withKeptWeights<T>(work: () => Promise<T>): Promise<T> {
    return this.averages ? this.optimizer.withAveragedWeights(work) : work();
  }

  /** Under mixed precision a skipped step only lowers the loss scale. */
  async hasNonFiniteGradients(): Promise<boolean> {
    return this.precision === '32' && (await this.optimizer.health()).skippedSteps > 0;
  }

  async capture(): Promise<Capture> {
    const { model } = this;
    const weights = await this.withKeptWeights(() => model.stateDict());
    const state = await this.optimizer.stateDict();
    if (this.averages) for (const [key, tensor] of await model.stateDict()) state.set(RAW_PREFIX + key, tensor);
    return { weights, optimizer: { tensors: state } };
  }

  restore(saved: StateDict): void {
    const entries = [...saved];
    const raw = entries.filter(([key]) => key.startsWith(RAW_PREFIX));
    if (raw.length > 0)
      this.model.loadStateDict(new Map(raw.map(([key, tensor]) => [key.slice(RAW_PREFIX.length), tensor])));
    this.optimizer.loadStateDict(new Map(entries.filter(([key]) => !key.startsWith(RAW_PREFIX))));
  }

  dispose(): void {
    this.optimizer.dispose();
  }

  /** Each part's share of the whole batch's loss. */
  private sharesOf(parts: readonly Batch[]): number[] {
    if (parts.length === 1) return [1];
    const weights = parts.map((part) => this.model.lossWeightOf(part));
    const total = weights.reduce((sum, weight) => sum + weight);
    return weights.map((weight) => (total > 0 ? weight / total : 1 / parts.length));
  }

  private backward(batch: Batch, weight: number): FullOutput {
    const { model } = this;
    let output!: FullOutput;
    const step = (): tf.Scalar => {
      output = outputOf(model, 'trainingStep', model.train().trainingStep(unpackable(batch), batch.index));
      const loss = output.loss!;
      // The tape's scope would free what the metrics have yet to see.
      for (const tensor of tensorsOf(output, batch.targets)) if (tensor !== loss) tf.keep(tensor);
      return loss;
    };
    const loss = withPrecision(this.precision, () => this.optimizer.backward(step, { weight }));
    return { ...output, loss };
  }
}

async function withParts(batch: Batch, maxSize: number, work: (parts: Batch[]) => Promise<void>): Promise<void> {
  if (batch.samples.length <= maxSize) return work([batch]);
  const parts = splitBatch(batch, maxSize);
  try {
    await work(parts);
  } finally {
    for (const part of parts) part.dispose();
  }
}
