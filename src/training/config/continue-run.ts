import { TabtrainError } from '../../common/errors';
import { datasetOptionsSchema } from '../../data/dataset-options';
import type { TaskModel } from '../../tasks/registry';
import { checkpointInfo } from '../checkpoint';
import { createRun, type Run, type RunInputs } from './create-run';
import type { RunConfigInput } from './schema';

/** What belonged to the earlier run's files, or to that one run. */
const NOT_INHERITED = {
  model: ['numClasses'],
  data: [...Object.keys(datasetOptionsSchema.shape), 'imageSize'],
  trainer: ['maxEpochs', 'maxSteps', 'logger', 'fastDevRun', 'accelerator'],
};

/**
 * A run that trains a copy of a model further, with the options that it was trained with unless `changes` has others.
 * The data may have new classes. The model itself is left alone.
 *
 * @example
 * const { model, data, trainer } = await continueRun(trained, { trainer: { maxEpochs: 5 } }, { source: morePhotos });
 * await trainer.fit(model, data);
 */
export async function continueRun(
  trained: TaskModel,
  changes: Partial<RunConfigInput> = {},
  inputs: Omit<RunInputs, 'weights'> = {},
): Promise<Run> {
  const { config } = checkpointInfo(trained);
  const fixed = { task: [trained.task, changes.task], backbone: [trained.config.backbone, changes.model?.backbone] };
  for (const [name, [has, asked = has]] of Object.entries(fixed)) {
    if (asked === has) continue;
    throw new TabtrainError('invalid-config', `The model's ${name} is ${has}, so it cannot go on as ${asked}.`);
  }
  const section = (name: keyof typeof NOT_INHERITED, earlier: object): object => {
    const inherited = Object.entries(earlier).filter(([key]) => !NOT_INHERITED[name].includes(key));
    const changed = Object.entries(changes[name] ?? {}).filter(([, value]) => value !== undefined);
    return Object.fromEntries([...inherited, ...changed]);
  };
  const { multiLabel } = trained.description;
  const input = {
    task: trained.task,
    preset: changes.preset,
    model: section('model', trained.config),
    data: { ...(multiLabel && { multiLabel }), ...section('data', config.data) },
    trainer: section('trainer', config.trainer),
  };
  const run = createRun(input as RunConfigInput, inputs);
  await run.model.build(trained.description);
  try {
    run.model.loadStateDict(await trained.stateDict());
  } catch (error) {
    run.model.dispose();
    throw error;
  }
  await trained.detectTraining();
  const { knownClasses, choices, splitOf, evalTransforms } = trained;
  Object.assign(run.model, { knownClasses, choices, splitOf, evalTransforms });
  return run;
}
