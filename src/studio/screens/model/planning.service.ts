// What the Model screen finds out before a run: the catalogue, the cost, how weights fit and a learning rate.
import { TabtrainError } from '../../../common/errors';
import { createBackbone, createRun, estimateRun, initDevice, parseRunConfig } from '../../../index';
import type { Callback, JobOptions, LrSweep, Run, RunConfigInput, RunEstimate, WeightsReport } from '../../../index';
import { uneditedDataset, withDevice } from '../../worker/session';

export { listBackbones } from '../../../index';

/** Lends a run that is never saved, and frees it afterwards. */
function withTrialRun<Result>(
  config: RunConfigInput,
  inputs: { weights?: Blob; callbacks?: Callback[] },
  work: (run: Run) => Promise<Result>,
): Promise<Result> {
  return withDevice(async () => {
    const run = createRun(config, { ...inputs, source: uneditedDataset() });
    try {
      return await work(run);
    } finally {
      run.model.dispose();
      run.data.dispose();
    }
  });
}

export function estimate(config: RunConfigInput, job: JobOptions): Promise<RunEstimate | undefined> {
  return withTrialRun(config, {}, (run) => estimateRun(run, job));
}

/** How a local file's tensors fit the chosen backbone. */
export async function checkWeights(config: RunConfigInput, weights: File, job: JobOptions): Promise<WeightsReport> {
  const { model, data } = parseRunConfig(config);
  await initDevice();
  const backbone = await createBackbone(model.backbone, {
    weights,
    strict: false,
    imageSize: data.imageSize,
    args: model.backboneArgs,
    ...job,
  });
  backbone.dispose();
  return backbone.weightsReport!;
}

/** Runs the tuner's sweep as a fine-tuning run would, and stops before the first epoch. */
export async function findLearningRate(
  input: RunConfigInput,
  { weights, signal, onProgress }: JobOptions & { weights?: Blob },
): Promise<LrSweep> {
  const { model, trainer, ...rest } = parseRunConfig(input);
  const tuner = { numTraining: 60, minLr: 1e-6, ...(typeof trainer.tunerConfig === 'object' && trainer.tunerConfig) };
  const config = {
    ...rest,
    model: { ...model, lr: undefined, ...(rest.task === 'classification' && { recipe: 'finetune' }) },
    trainer: { ...trainer, fastDevRun: false, tunerConfig: { ...tuner, autoLr: true, autoBatchSize: false } },
  } as RunConfigInput;
  const swept = new AbortController();
  let sweep: LrSweep | undefined;
  const listener: Callback = {
    onProgress,
    onEvent(event) {
      if (event.type !== 'lr-sweep' && event.type !== 'step') return;
      if (event.type === 'lr-sweep') sweep = event;
      swept.abort();
    },
  };
  const stop = AbortSignal.any(signal ? [signal, swept.signal] : [swept.signal]);
  await withTrialRun(config, { weights, callbacks: [listener] }, (run) =>
    run.trainer.fit(run.model, run.data, { signal: stop }),
  );
  signal?.throwIfAborted();
  if (!sweep) throw new TabtrainError('no-sweep', 'This run has no stage whose learning rate the finder can try.');
  return sweep;
}
