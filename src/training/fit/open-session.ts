import { counted } from '../../common/counted';
import { hasCode, TabtrainError } from '../../common/errors';
import { datasetOptionsSchema } from '../../data/dataset-options';
import { mapSplits } from '../../data/dataset';
import { fingerprintOf } from '../../data/fingerprint';
import { recordTraining } from '../../data/training-record';
import type { SuggestedSettings } from '../../tasks/stage';
import { runConfigOf, type RunConfig } from '../config/schema';
import { RUN_VERSION, type RunRecord } from '../runs/run-record';
import { tuneBatchSize } from '../tuner/batch-size';
import { classesToLearn } from './class-coverage';
import { earlyStoppingReason, settleMonitors } from './monitors';
import { LEGACY_PLAN } from './run-plan';
import { hasValidation, Session, type FitParts } from './session';

/** Options that may change between a run and its continuation. The fingerprint answers for how data is read. */
const FREE_ON_RESUME: Record<string, string[]> = {
  model: [],
  data: ['numWorkers', 'cacheMegabytes', 'diskCacheMegabytes', ...Object.keys(datasetOptionsSchema.shape)],
  trainer: [
    'maxEpochs',
    'maxSteps',
    'limitTestBatches',
    'limitPredictBatches',
    'earlyStopping',
    'logger',
    'logEveryNSteps',
    'accelerator',
    'saveIntervalSeconds',
    'valCheckInterval',
  ],
};

/** Sets up the data and the model, checks the options against them, and saves the run's starting point. */
export async function startSession(parts: FitParts, run: { id: string; name?: string }): Promise<Session> {
  const { model, data, reporter, control } = parts;
  model.checkTask(data);
  checkImageSize(parts);
  await data.setup({ signal: control.signal, onProgress: reporter.progress('data'), splitOf: model.splitOf });
  if (data.samples('train').length === 0) throw new TabtrainError('empty-split', 'The data has no training images.');
  if (!model.isBuilt) return beginRun(parts, run);
  await model.detectTraining();
  const { classes } = model;
  try {
    await model.resizeHead(classesToLearn(model, data));
    return await beginRun(parts, run);
  } catch (error) {
    await model.resizeHead(classes);
    throw error;
  }
}

async function beginRun(given: FitParts, { id, name }: { id: string; name?: string }): Promise<Session> {
  const { model, data, reporter, control } = given;
  const { imageSize, summary, ...suggested } = await model.suggestSettings(data);
  const maxEpochs = (given.choosesEpochs ? suggested.maxEpochs : undefined) ?? given.config.maxEpochs;
  const parts = { ...given, config: { ...given.config, maxEpochs } };
  const seed = parts.config.seed ?? model.config.seed;
  const config = runConfigOf(parts);
  const { knownClasses, isBuilt } = model;
  reporter.enter('model', 'Building the model');
  await model.setup(data, { seed, imageSize, signal: control.signal, onProgress: reporter.progress('model') });
  const monitor = settleMonitors(parts, hasValidation(parts));
  const batchSize = (await tuneBatchSize(parts)) ?? data.config.batchSize ?? suggested.batchSize ?? data.batchSize;
  const trainedOn = recordTraining(data.dataset, knownClasses > 0 ? model.trainedOn : undefined);
  const session = new Session(parts, {
    version: RUN_VERSION,
    id,
    name: name ?? model.config.backbone,
    createdAt: Date.now(),
    updatedAt: Date.now(),
    status: 'running',
    config,
    model: model.description,
    data: describeData(parts),
    settings: { seed, batchSize, microBatchSize: batchSize, monitor },
    plan: { choices: {}, knownClasses, legacy: false },
    trainedOn,
    state: { epoch: 0, batch: 0, step: 0, seconds: 0 },
    history: [],
    steps: [],
  });
  if (!session.hasValidation) {
    reporter.notice(
      'no-validation',
      'There are no validation images, so nothing shows how well the model generalises.',
    );
  }
  // Parameters take their first values lazily, from a seed that each step changes. Loading them fixes the values.
  const weights = await model.stateDict();
  model.loadStateDict(weights);
  model.choices = {};
  model.splitOf = trainedOn;
  model.evalTransforms = data.evalTransforms;
  await session.save({ weights });
  const value = {
    ...(imageSize !== undefined && !isBuilt && data.config.imageSize === undefined && { imageSize }),
    ...(suggested.maxEpochs !== undefined && given.choosesEpochs && { maxEpochs }),
    ...(suggested.batchSize === batchSize && data.config.batchSize === undefined && { batchSize }),
  };
  const [used, offered] = [value, { imageSize, ...suggested }].map(
    (some) => Object.values(some).filter(Boolean).length,
  );
  if (used > 0)
    await session.choose('settings', { value, summary: (used === offered && summary) || describeSettings(value) });
  return session;
}

function describeSettings({ imageSize, maxEpochs, batchSize }: SuggestedSettings): string {
  const parts = [
    imageSize && `images of ${imageSize} px`,
    maxEpochs && counted(maxEpochs, 'epoch'),
    batchSize && `batches of ${batchSize}`,
  ];
  return `Chosen from the data and the device: ${parts.filter(Boolean).join(', ')}.`;
}

/** Takes up a stored run, if the config and the data are those that it was started with. It needs no network. */
export async function resumeSession(asked: FitParts, id: string): Promise<Session> {
  const { model, data, reporter, control, keeper } = asked;
  const { record } = await keeper.load(id);
  const { maxEpochs } = asked.choosesEpochs && record.plan ? record.config.trainer : asked.config;
  const parts = { ...asked, config: { ...asked.config, maxEpochs } };
  const config = runConfigOf(parts);
  checkSameConfig(record.config, config);
  const job = { signal: control.signal, onProgress: reporter.progress('data'), classes: record.model.classes };
  const splitOf = record.trainedOn ?? 'version-1';
  await data.setup({ ...job, splitOf }).catch((error: unknown) => {
    throw hasCode(error, 'class-mismatch') ? differentData(record, 'it has other classes') : error;
  });
  const given = describeData(parts);
  if (given.fingerprint !== record.data.fingerprint) {
    const [now, before] = [given, record.data].map(({ images }) => images.train + images.val + images.test);
    throw differentData(
      record,
      now === before ? 'images or labels have changed' : `it has ${now} images, not ${before}`,
    );
  }
  if (!model.isBuilt) await model.build(record.model);
  await model.resizeHead(record.model.classes);
  model.splitOf = splitOf;
  await model.setup(data);
  const trainedOn = record.trainedOn ?? recordTraining(data.dataset);
  model.splitOf = trainedOn;
  model.evalTransforms = data.evalTransforms;
  settleMonitors(parts, hasValidation(parts));
  await keeper.keep({ ...withFreshPatience(record, parts), config, trainedOn, status: 'running', error: undefined });
  const session = new Session(parts, record);
  await session.rollBack();
  return session;
}

/** More epochs for a run that stopped early mean that it should try again. */
function withFreshPatience(record: RunRecord, { config, model }: FitParts): RunRecord {
  const isExtended = config.maxEpochs > record.config.trainer.maxEpochs;
  if (!isExtended || !earlyStoppingReason(record, config.earlyStopping, model)) return record;
  return { ...record, plan: { ...(record.plan ?? LEGACY_PLAN), patienceFrom: record.history.length } };
}

function describeData({ data }: FitParts): RunRecord['data'] {
  return { fingerprint: fingerprintOf(data.dataset), images: mapSplits((split) => data.samples(split).length) };
}

function differentData({ name, plan }: RunRecord, difference: string): TabtrainError {
  const earlierReading =
    ' It was started by an earlier version, which may have read these files differently. The run and its weights are ' +
    'kept. The options format: folders, keepAllImages: true, splitSource: folders and classNamesFile: "" give earlier ' +
    'readings; or train its checkpoint further.';
  return new TabtrainError(
    'different-data',
    `This is not the data that the run "${name}" was started on: ${difference}.${plan?.legacy === false ? '' : earlierReading}`,
  );
}

function checkImageSize({ model, data }: FitParts): void {
  const wanted = data.config.imageSize;
  if (!model.isBuilt || wanted === undefined || wanted === model.preprocessing.imageSize) return;
  throw new TabtrainError(
    'invalid-config',
    `The model was built for ${model.preprocessing.imageSize} px, but the data's imageSize is ${wanted}. ` +
      'To train at another size, give its checkpoint to a new model as "weights".',
  );
}

function checkSameConfig(saved: RunConfig, given: RunConfig): void {
  const [was, is]: string[] = [saved.task, given.task];
  if (was !== is) throw new TabtrainError('different-config', `The run is for ${was}, but this model is for ${is}.`);
  for (const section of ['model', 'data', 'trainer'] as const) {
    const [before, now] = [saved[section], given[section]] as Record<string, unknown>[];
    for (const key of Object.keys({ ...before, ...now })) {
      const [was, is] = [before[key], now[key]].map((value) => JSON.stringify(value) ?? 'unset');
      if (was === is || FREE_ON_RESUME[section].includes(key)) continue;
      throw new TabtrainError(
        'different-config',
        `The run cannot be resumed with another config: ${section}.${key} was ${was} and is now ${is}.`,
      );
    }
  }
}
