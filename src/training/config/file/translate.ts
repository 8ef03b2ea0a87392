import { nearestNames } from '../../../common/nearest';
import { findSpelling } from '../../../common/spelling';
import { TASK_NAMES, TASKS, type TaskName } from '../../../tasks/registry';
import { resolveOptimizer } from '../../optimizers';
import { resolveScheduler } from '../../schedulers';
import { CONFIG_VERSION, parseRunConfig, withPreset, type RunConfig, type RunConfigInput } from '../schema';
import { LIMIT_OPTIONS, trainerSchema } from '../trainer-schema';
import { CLASS_NAMES } from './class-names';
import { conform, unknownKey } from './conform';
import { asBoolean, invalid, Section, type Mapping } from '../../../common/config-section';
import { OTHER_DATA_KEYS, translateData } from '../../../data/ported-options';
import { OTHER_MODEL_KEYS, translateModel } from '../../../tasks/ported-options';
import { OTHER_TRAINER_KEYS, translateTrainer } from '../ported-options';

const TOP_KEYS = [
  'model',
  'data',
  'trainer',
  'task',
  'preset',
  'version',
  'seed_everything',
  'optimizer',
  'lr_scheduler',
];
const CLASS_KEYS = ['class_path', 'init_args'];

function taskOfClass(section: Section, kind: 'model' | 'data'): TaskName | undefined {
  const name = section.className?.replace(/^MultiLabel(?=ImageDataModule)/, '');
  const task = TASK_NAMES.find((candidate) => CLASS_NAMES[candidate][kind] === name);
  if (task || name === undefined) return task;
  const known = nearestNames(
    name,
    TASK_NAMES.map((candidate) => CLASS_NAMES[candidate][kind]),
  );
  throw invalid(`${kind}.class_path names ${name}, but Tabtrain has only ${known.join(' and ')}.`);
}

function taskOf(named: unknown, model: Section, data: Section): TaskName {
  const tasks = [named, taskOfClass(model, 'model'), taskOfClass(data, 'data')].filter(Boolean);
  const [task = 'classification', other] = new Set(tasks as TaskName[]);
  if (!TASK_NAMES.includes(task)) throw invalid(`task must be ${TASK_NAMES.join(' or ')}, but is "${task}".`);
  if (other) throw invalid(`The model and the data must be for one task, but are for ${task} and ${other}.`);
  return task;
}

/** Unlike JavaScript, a file tells Lightning's 1, one batch, from its 1.0, all of them. */
function translateLimits(trainer: Section): void {
  for (const key of Object.values(LIMIT_OPTIONS)) {
    const given = trainer.get(key);
    if (given === 1) trainer.set(key, { batches: 1 });
    else if (Number(given) === 1) trainer.take(key);
  }
}

/** AutoTimm counts a schedule's lengths in batches unless told otherwise, and a file may rely on that. */
function checkSchedule({ model, trainer }: RunConfig, notices: string[]): void {
  const { name, options } = resolveScheduler(model.scheduler, model.schedulerKwargs);
  if (name === 'cosine_with_restarts' && !findSpelling('cycleLimit', Object.keys(model.schedulerKwargs ?? {})))
    notices.push(
      'cosine_with_restarts restarts to the end of the run. For one cycle, as in AutoTimm, add "cycle_limit: 1".',
    );
  if (options.interval !== undefined || model.schedulerKwargs === undefined) return;
  const length = name === 'cosine' ? options.tMax : name === 'step' ? options.stepSize : undefined;
  const first = name === 'multistep' ? Math.min(...options.milestones) : length;
  if (first === undefined || first <= trainer.maxEpochs) return;
  notices.push(
    `The scheduler counts epochs, and ${first} lies beyond the run's ${trainer.maxEpochs}. ` +
      'To count steps, add "interval: step" to scheduler_kwargs.',
  );
}

/** A config in AutoTimm's layout as Tabtrain's, without defaults. What it leaves out or replaces goes to `notices`. */
export function translateConfig(document: Mapping, notices: string[]): RunConfigInput {
  const top = new Section('', document, notices);
  const version = Number(top.take('version') ?? CONFIG_VERSION);
  // A newer file is told so before any of its keys is called unknown.
  parseRunConfig({ version, task: TASK_NAMES[0] });
  const [model, data, trainer] = ['model', 'data', 'trainer'].map((key) => top.open(key));
  const preset = top.take('preset');
  const task = taskOf(withPreset({ preset, task: top.take('task') }).task, model, data);

  const seed = top.take('seed_everything');
  if (asBoolean(seed) === undefined) trainer.merge({ seed });
  model.set('optimizer', top.take('optimizer'));
  model.set('scheduler', top.take('lr_scheduler'));
  top.ignore(
    ['ckpt_path', 'weights_only'],
    'use --resume to continue a run, or model.weights_file to start from a checkpoint',
  );
  const [unknown] = Object.keys(top.values);
  if (unknown !== undefined) throw unknownKey(unknown, unknown, TOP_KEYS);

  translateModel(model);
  translateData(data, 'cropMode' in TASKS[task].dataSchema.shape);
  translateLimits(trainer);
  translateTrainer(trainer);
  const given = withPreset({
    version,
    task,
    preset,
    model: conform(model, TASKS[task].modelSchema, [...OTHER_MODEL_KEYS, ...CLASS_KEYS]),
    data: conform(data, TASKS[task].dataSchema, [...OTHER_DATA_KEYS, ...CLASS_KEYS]),
    trainer: conform(trainer, trainerSchema, [...OTHER_TRAINER_KEYS, 'callbacks']),
  }) as RunConfigInput;
  const config = parseRunConfig(given);
  resolveOptimizer(config.model.optimizer, config.model.optimizerKwargs);
  checkSchedule(config, notices);
  return given;
}
