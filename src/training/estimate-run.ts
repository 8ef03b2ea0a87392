import type { JobOptions } from '../common/progress';
import { initDevice } from '../gpu';
import { TASKS } from '../tasks/registry';
import type { Run } from './config/create-run';
import { secondsFor } from './device-speed';
import { FORWARD_SHARE } from './fit/finetune-stage';
import { stepCost } from './step-cost';

export interface RunEstimate {
  /** GPU memory for weights, optimizer state and activations in a step that trains on images. */
  peakBytes: number;
  /** False if one tensor is larger than the device allows, so that the batch size must come down. */
  fits: boolean;
  /** Rough: from the step's arithmetic and memory, at rates timed on this device. Its images are decoded already. */
  secondsPerEpoch: number;
  /** What decoding adds to the first pass over the images. It is part of `totalSeconds`. */
  decodingSeconds: number;
  totalSeconds: number;
}

/** Time and memory of a run before it starts. It downloads no weights and leaves the model alone. Needs WebGPU. */
export async function estimateRun(
  { model, data, trainer }: Run,
  job: JobOptions = {},
): Promise<RunEstimate | undefined> {
  const { config } = trainer;
  const { largestTensorBytes, software } = await initDevice({ accelerator: config.accelerator });
  if (largestTensorBytes === undefined) return undefined;
  const recipe = 'recipe' in model ? { recipe: model.recipe } : {};
  const options = { ...model.config, ...recipe, pretrained: false, weightsFile: undefined };
  const standIn = new TASKS[model.task].Model(options as never);
  try {
    await data.setup({ ...job, splitOf: model.splitOf });
    // The stand-in has no pretrained weights, and so would suggest other settings.
    const suggested = await model.suggestSettings(data);
    if (model.isBuilt) await standIn.build(model.description);
    await standIn.setup(data, { ...job, imageSize: suggested.imageSize });
    const [train, val] = [data.samples('train').length, data.samples('val').length];
    const batchSize = Math.min(data.config.batchSize ?? suggested.batchSize ?? data.batchSize, train);
    const maxEpochs = (trainer.choosesEpochs ? suggested.maxEpochs : undefined) ?? config.maxEpochs;
    const cost = await stepCost({ model: standIn, data, config }, batchSize);
    if (!cost) return undefined;
    // Weights, gradients and moments take memory but, unlike activations, are not passed over many times.
    const twice = (await stepCost({ model: standIn, data, config }, 2 * batchSize))!;
    const activationBytes = twice.peakBytes - cost.peakBytes;
    const perImage = (await secondsFor({ flops: cost.flops, peakBytes: activationBytes }, job)) / batchSize;
    const perForward = perImage * (model.config.freezeBackbone ? 1 : FORWARD_SHARE);
    const secondsPerEpoch = train * perImage + val * perForward;
    const { preprocessing } = standIn;
    const decoding = { preprocessing, signal: job.signal };
    let [totalSeconds, decodingSeconds] = [0, 0];
    let validationToDecode = await data.decodingSeconds('val', decoding);
    for (const { epochs, run } of standIn.planStages(maxEpochs)) {
      // A stage with a run of its own, such as the linear probe, passes over the images once, as they are.
      const firstPass = run ? (train + val) * perForward : secondsPerEpoch;
      const toDecode =
        validationToDecode + (await data.decodingSeconds('train', { ...decoding, augment: !run, draft: true }));
      // Workers decode while a GPU works, whereas a software adapter competes with them.
      decodingSeconds += software ? toDecode : Math.max(0, toDecode - firstPass);
      totalSeconds += run ? firstPass : epochs * secondsPerEpoch;
      validationToDecode = 0;
    }
    return {
      peakBytes: cost.peakBytes,
      fits: cost.largestTensorBytes <= largestTensorBytes,
      secondsPerEpoch,
      decodingSeconds,
      totalSeconds: totalSeconds + decodingSeconds,
    };
  } finally {
    standIn.dispose();
  }
}
