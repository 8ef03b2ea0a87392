// What the Model screen finds out before a run: the catalogue, the cost, how weights fit and a learning rate.
import { TabtrainError } from '../../../common/errors';
import { createBackbone, estimateRun, initDevice, parseRunConfig } from '../../../index';
import type {
  Callback,
  JobOptions,
  LrSweep,
  Run,
  RunConfigInput,
  RunEstimate,
  SuggestedSettings,
  WeightsReport,
} from '../../../index';
import { runOf, type StartFiles } from '../../worker/run-of';
import { withDevice } from '../../worker/session';

export { initDevice, listBackbones } from '../../../index';

/** Lends a run that is never saved, and frees it afterwards. */
function withTrialRun<Result>(
  config: RunConfigInput,
  inputs: StartFiles & { callbacks?: Callback[] },
  work: (run: Run) => Promise<Result>,
): Promise<Result> {
  return withDevice(async () => {
    const run = await runOf(config, inputs);
    try {
      return await work(run);
    } finally {
      run.model.dispose();
      run.data.dispose();
    }
  });
}

export function estimate(
  config: RunConfigInput,
  { base, ...job }: JobOptions & StartFiles,
): Promise<RunEstimate | undefined> {
  return withTrialRun(config, { base }, (run) => estimateRun(run, job));
}

/** What a run would choose from the data for the options that this config leaves open. */
export function suggestSettings(config: RunConfigInput, { base }: StartFiles): Promise<SuggestedSettings> {
  return withTrialRun(config, { base }, async ({ model, data, trainer }) => {
    await initDevice({ accelerator: trainer.config.accelerator });
    await data.setup();
    const { imageSize, batchSize } = data;
    const suggested = {
      maxEpochs: trainer.config.maxEpochs,
      imageSize,
      batchSize,
      ...(await model.suggestSettings(data)),
    };
    return model.isBuilt ? { ...suggested, imageSize: model.preprocessing.imageSize } : suggested;
  });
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

/** Runs the recipe up to its fine-tuning, sweeps the learning rate there, and stops. */
export async function findLearningRate(
  input: RunConfigInput,
  { signal, onProgress, ...files }: JobOptions & StartFiles,
): Promise<LrSweep> {
  const { model, trainer = {}, ...rest } = input;
  const tuner = { numTraining: 60, minLr: 1e-6, ...(typeof trainer.tunerConfig === 'object' && trainer.tunerConfig) };
  const config = {
    ...rest,
    model: { ...model, lr: undefined },
    trainer: { ...trainer, fastDevRun: false, tunerConfig: { ...tuner, autoLr: true, autoBatchSize: false } },
  } as RunConfigInput;
  const swept = new AbortController();
  let sweep: LrSweep | undefined;
  const listener: Callback = {
    onProgress,
    onEvent(event) {
      if (event.type !== 'lr-sweep' && !(event.type === 'step' && event.stage === 'finetune')) return;
      if (event.type === 'lr-sweep') sweep = event;
      swept.abort();
    },
  };
  const stop = AbortSignal.any(signal ? [signal, swept.signal] : [swept.signal]);
  await withTrialRun(config, { ...files, callbacks: [listener] }, (run) =>
    run.trainer.fit(run.model, run.data, { signal: stop }),
  );
  signal?.throwIfAborted();
  if (!sweep) throw new TabtrainError('no-sweep', 'This run has no stage whose learning rate the finder can try.');
  return sweep;
}
