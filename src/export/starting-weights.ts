import type { TaskModule } from '../tasks/task-module';

/** As opposed to a file of the user's, or random values. */
export function startedFromHub({ config }: TaskModule): boolean {
  return config.pretrained && config.weightsFile === undefined;
}

/** The licence of the pretrained weights. Only a hub's record one. */
export function licenceOf(model: TaskModule): string | undefined {
  return startedFromHub(model) ? model.backbone.pretrainedConfig.license : undefined;
}
