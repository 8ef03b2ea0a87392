import { z } from 'zod';
import { parseOptions } from '../../common/parse-options';
import { refuseNewerVersion } from '../../common/stored-version';
import { TASKS, type TaskName } from '../../tasks/registry';
import { trainerSchema } from './trainer-schema';

export const CONFIG_VERSION = 1;

type Schemas<Task extends TaskName> = (typeof TASKS)[Task];

/** A whole run as plain data, with defaults filled in. The studio's form, YAML files and checkpoints all hold it. */
export type RunConfig<Tasks extends TaskName = TaskName> = {
  [Task in Tasks]: {
    version: typeof CONFIG_VERSION;
    task: Task;
    model: z.output<Schemas<Task>['modelSchema']>;
    data: z.output<Schemas<Task>['dataSchema']>;
    trainer: z.output<typeof trainerSchema>;
  };
}[Tasks];

/** A `RunConfig` that may leave out whatever has a default. */
export type RunConfigInput<Tasks extends TaskName = TaskName> = {
  [Task in Tasks]: {
    version?: number;
    task: Task;
    model?: z.input<Schemas<Task>['modelSchema']>;
    data?: z.input<Schemas<Task>['dataSchema']>;
    trainer?: z.input<typeof trainerSchema>;
  };
}[Tasks];

const section = z.looseObject({}).default({});
const outlineSchema = z.strictObject({
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION),
  task: z.enum(Object.keys(TASKS) as TaskName[]),
  model: section,
  data: section,
  trainer: section,
});

/** The one place that checks a config, fills in its defaults and would migrate an older version. */
export function parseRunConfig(value: unknown): RunConfig {
  refuseNewerVersion('The config', (value as { version?: unknown } | null)?.version, CONFIG_VERSION);
  const outline = parseOptions(outlineSchema, value, 'The config');
  const { modelSchema, dataSchema } = TASKS[outline.task];
  return {
    ...outline,
    model: parseOptions(modelSchema, outline.model, 'model'),
    data: parseOptions(dataSchema, outline.data, 'data'),
    trainer: parseOptions(trainerSchema, outline.trainer, 'trainer'),
  } as RunConfig;
}
