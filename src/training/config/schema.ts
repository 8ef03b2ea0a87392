import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import { parseOptions } from '../../common/parse-options';
import { PRESETS, type PresetName } from '../../common/presets';
import { refuseNewerVersion } from '../../common/stored-version';
import type { DataModule } from '../../data/modules/data-module';
import { isBuiltIn, TASK_NAMES, TASKS, type TaskName } from '../../tasks/registry';
import type { TaskModule } from '../../tasks/task-module';
import { trainerSchema, type TrainerConfig } from './trainer-schema';

export const CONFIG_VERSION = 1;

type Schemas<Task extends TaskName> = (typeof TASKS)[Task];

/** A whole run as plain data, with defaults filled in. The studio's form, YAML files and checkpoints all hold it. */
export type RunConfig<Tasks extends TaskName = TaskName> = {
  [Task in Tasks]: {
    version: typeof CONFIG_VERSION;
    task: Task;
    /** The model is a user's own `TaskModule`. Then `task` is any name, and only its class can check its options. */
    custom?: true;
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
    /** Named defaults, which the three sections override. */
    preset?: PresetName;
    model?: z.input<Schemas<Task>['modelSchema']>;
    data?: z.input<Schemas<Task>['dataSchema']>;
    trainer?: z.input<typeof trainerSchema>;
  };
}[Tasks];

const section = z.looseObject({}).default({});
const outlineSchema = z.strictObject({
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION),
  task: z.enum(TASK_NAMES),
  model: section,
  data: section,
  trainer: section,
});
const customSchema = outlineSchema.extend({
  task: z.string(),
  custom: z.literal(true),
  trainer: trainerSchema.prefault({}),
});

const presetSchema = z.looseObject({
  preset: z.enum(Object.keys(PRESETS) as PresetName[]),
  task: z.string().optional(),
  model: section,
  data: section,
  trainer: section,
});

/** A config with its preset's options written out. Stored configs are, so that a preset may change without them. */
export function withPreset<Config>(input: Config): Config {
  if (typeof input !== 'object' || input === null || !('preset' in input)) return input;
  const { preset: asked, ...plain } = input;
  if (asked === undefined) return plain as Config;
  const { preset: name, task: given, ...sections } = parseOptions(presetSchema, input, 'The config');
  const preset = PRESETS[name];
  const [wanted, offered] = [given ?? preset.task, preset.task];
  if (wanted !== offered) {
    throw new TabtrainError('invalid-config', `The preset ${name} is for ${offered}, but the config is for ${wanted}.`);
  }
  const merged = (['model', 'data', 'trainer'] as const).map((key) => {
    const own = Object.entries(sections[key]).filter(([, value]) => value !== undefined);
    return [key, { ...preset[key], ...Object.fromEntries(own) }];
  });
  return { ...plain, task: offered, ...Object.fromEntries(merged) };
}

/** The one place that checks a config, fills in its defaults and would migrate an older version. */
export function parseRunConfig(value: unknown): RunConfig {
  refuseNewerVersion('The config', (value as { version?: unknown } | null)?.version, CONFIG_VERSION);
  if ((value as { custom?: unknown } | null)?.custom)
    return parseOptions(customSchema, value, 'The config') as RunConfig;
  const outline = parseOptions(outlineSchema, withPreset(value), 'The config');
  const { modelSchema, dataSchema } = TASKS[outline.task];
  return {
    ...outline,
    model: parseOptions(modelSchema, outline.model, 'model'),
    data: parseOptions(dataSchema, outline.data, 'data'),
    trainer: parseOptions(trainerSchema, outline.trainer, 'trainer'),
  } as RunConfig;
}

/** The config that a model, a data module and a trainer's options add up to. */
export function runConfigOf(parts: { model: TaskModule; data?: DataModule; config?: TrainerConfig }): RunConfig {
  const { model, data, config } = parts;
  const whole = { task: model.task, model: model.config, data: data?.config, trainer: config };
  return parseRunConfig(JSON.parse(JSON.stringify(isBuiltIn(model) ? whole : { ...whole, custom: true })));
}
