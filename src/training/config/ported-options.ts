// AutoTimm's and Lightning's trainer options that have another form here, or none.
import {
  asBoolean,
  isMapping,
  NO_MEANING,
  NOT_SUPPORTED,
  type Mapping,
  type Section,
} from '../../common/config-section';

const PYTORCH_ONLY = [
  'devices',
  'strategy',
  'numNodes',
  'syncBatchnorm',
  'useDistributedSampler',
  'benchmark',
  'deterministic',
  'inferenceMode',
  'detectAnomaly',
  'profiler',
  'plugins',
  'barebones',
  'modelRegistry',
  'useAutotimmSeeding',
  'enableProgressBar',
  'enableModelSummary',
  'enableAutologHparams',
  'defaultRootDir',
  'numSanityValSteps',
  'reloadDataloadersEveryNEpochs',
  'jsonProgress',
  'jsonProgressEveryNSteps',
  'jsonProgressLogFile',
] as const;

/** Options that would change a run, with the value at which they do not. */
const UNSUPPORTED = {
  minEpochs: 0,
  minSteps: 0,
  maxTime: null,
  overfitBatches: 0,
  checkValEveryNEpoch: 1,
  gradientClipAlgorithm: 'norm',
};

const LOGGER_BACKENDS: Mapping = { csv: 'csv', jsonl: 'jsonl', jsonlines: 'jsonl', tensorboard: 'tensorboard' };
const SERVICE_LOGGERS = ['wandb', 'mlflow', 'comet', 'neptune'];

/** The keys that `translateTrainer` removes. */
export const OTHER_TRAINER_KEYS = [
  ...PYTORCH_ONLY,
  ...(Object.keys(UNSUPPORTED) as (keyof typeof UNSUPPORTED)[]),
  'enableCheckpointing',
] as const;

function translateDevice(trainer: Section): void {
  if (/^(gpu|cuda|mps|tpu)$/i.test(String(trainer.get('accelerator')))) trainer.set('accelerator', 'auto');
  const precision = String(trainer.get('precision'));
  const bits = /^(?:bf)?(16|32|64)(-true|-mixed)?$/.exec(precision)?.[1];
  if (!bits) return;
  const nearest = bits === '16' ? '16-mixed' : 32;
  trainer.set('precision', nearest);
  if (/^(bf|64|16-true)/.test(precision))
    trainer.notice(`WebGPU has no precision ${precision}, so ${nearest} is used.`);
}

function translateLogger(logger: Section): Mapping[] {
  const name = String(logger.take('backend') ?? logger.className).replace(/Logger$/, '');
  if (SERVICE_LOGGERS.includes(name.toLowerCase())) {
    logger.notice(`Ignored the ${name} logger: Tabtrain contacts no service, but writes TensorBoard files to import.`);
    return [];
  }
  const params = logger.open('params');
  params.absorb(logger);
  const place = Object.fromEntries(['save_dir', 'name', 'version'].map((key) => [params.spell(key), params.take(key)]));
  params.ignoreRest();
  return [{ backend: LOGGER_BACKENDS[name.toLowerCase()] ?? name, params: place }];
}

/** `true`, `false`, a list of `LoggerConfig` or of Lightning's loggers, or a `LoggerManager`. */
function translateLoggers(trainer: Section): void {
  const isWanted = asBoolean(trainer.get('logger') ?? false);
  if (isWanted === false) return void trainer.take('logger');
  if (isWanted) return trainer.set('logger', [{ backend: 'csv' }]);
  trainer.set('logger', trainer.openManaged('logger').flatMap(translateLogger));
}

function translateCallback(trainer: Section, callback: Section): void {
  const pick = (...keys: string[]): Mapping => Object.fromEntries(keys.map((key) => [key, callback.take(key)]));
  if (callback.className === 'EarlyStopping') {
    trainer.merge({ early_stopping: pick('monitor', 'mode', 'patience', 'min_delta') });
  } else if (callback.className === 'ModelCheckpoint') {
    if (callback.get('monitor') !== undefined) trainer.take('checkpoint_mode');
    trainer.set('checkpoint_monitor', callback.take('monitor'));
    trainer.set('checkpoint_mode', callback.take('mode'));
  } else if (callback.className === 'EMAWeightAveraging') {
    trainer.merge({ ema_decay: callback.take('decay') ?? 0.999 });
  } else {
    return trainer.notice(`Ignored the callback ${callback.className ?? callback.path}: ${NOT_SUPPORTED}.`);
  }
  callback.ignoreRest();
}

function translateTuner(trainer: Section): void {
  if (!isMapping(trainer.get('tuner_config'))) return;
  const tuner = trainer.open('tuner_config');
  const sweep = tuner.open('lr_find_kwargs');
  for (const key of ['min_lr', 'max_lr', 'num_training']) tuner.set(key, sweep.take(key));
  sweep.ignoreRest();
  tuner.ignore(['batch_size_kwargs'], NOT_SUPPORTED);
  trainer.set('tuner_config', tuner.values);
}

export function translateTrainer(trainer: Section): void {
  trainer.ignore(PYTORCH_ONLY, NO_MEANING);
  for (const [key, neutral] of Object.entries({ ...UNSUPPORTED, maxSteps: -1 })) {
    const given = trainer.get(key);
    if (given === neutral || Number(given) === neutral) trainer.take(key);
  }
  trainer.ignore(Object.keys(UNSUPPORTED), NOT_SUPPORTED);
  if (asBoolean(trainer.get('enable_checkpointing'))) trainer.take('enable_checkpointing');
  trainer.ignore(['enable_checkpointing'], 'the best and the last weights are always kept');
  translateDevice(trainer);
  translateLoggers(trainer);
  for (const callback of trainer.openEach('callbacks')) translateCallback(trainer, callback);
  translateTuner(trainer);
}
