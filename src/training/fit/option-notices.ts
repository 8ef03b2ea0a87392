// Options that a run accepts, but that cannot do there what they seem to promise.
import type { DeviceInfo } from '../../gpu';
import { taskSchema } from '../../tasks/task-schema';
import { trainerSchema } from '../config/trainer-schema';
import type { Session } from './session';

/** Only the trainer's own loop over images reads these. */
const FOR_IMAGE_STAGES = {
  model: ['optimizer', 'optimizerKwargs', 'weightDecay', 'backboneLr', 'scheduler', 'schedulerKwargs'],
  trainer: ['emaDecay', 'gradientClipVal', 'accumulateGradBatches', 'valCheckInterval', 'precision', 'maxSteps'],
};

function changed(config: object, defaults: object, keys: string[]): string[] {
  const [ours, theirs] = [config, defaults] as Record<string, unknown>[];
  return keys.filter((key) => ours[key] !== undefined && JSON.stringify(ours[key]) !== JSON.stringify(theirs[key]));
}

function ignored(keys: string[], reason: string): string[] {
  return keys.length > 0 ? [`Ignored ${keys.join(', ')}: ${reason}.`] : [];
}

/** One sentence for each kind. */
export function optionsWithoutEffect(
  { model, data, config, stages, hasValidation }: Session,
  device: DeviceInfo,
): string[] {
  const trainerDefaults = trainerSchema.parse({});
  const forImages = [
    ...changed(model.config, taskSchema.parse({}), FOR_IMAGE_STAGES.model),
    ...changed(config, trainerDefaults, FOR_IMAGE_STAGES.trainer),
  ];
  const onImages = stages.some(({ run, epochs }) => !run && epochs > 0);
  const limits = (['limitTrainBatches', 'limitValBatches'] as const).filter((key) => config[key] === 1);
  return [
    ...ignored(onImages ? [] : forImages, `the stage ${stages[0].name} does not use them, and this run has no other`),
    ...ignored(model.config.freezeBackbone ? changed(model.config, {}, ['backboneLr']) : [], 'the backbone is frozen'),
    ...ignored(hasValidation ? [] : changed(config, trainerDefaults, ['valCheckInterval']), 'nothing is validated'),
    ...ignored(
      changed(data.config, model.preprocessing, ['mean', 'std', 'cropPct', 'cropMode']),
      'a model keeps the preprocessing that it was built with',
    ),
    ...ignored(
      onImages && !device.fp16 ? changed(config, trainerDefaults, ['precision']) : [],
      'this device trains in float32 only',
    ),
    ...ignored(limits, "1 is Lightning's 1.0, all of the batches. For a single one, give { batches: 1 }"),
  ];
}
