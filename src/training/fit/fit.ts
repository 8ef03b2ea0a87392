import { counted } from '../../common/counted';
import { messageOf, TabtrainError } from '../../common/errors';
import { initDevice, synchronize, trimMemory } from '../../gpu';
import { setCheckpointInfo } from '../checkpoint';
import type { FitResult, RunRecipe } from '../events';
import { resolveOptimizer } from '../optimizers';
import { bestOf, type RunRecord } from '../runs/run-record';
import { resolveScheduler } from '../schedulers';
import { reportClasses, reportKeptStart, validateStart } from './further-training';
import { resumeSession, startSession } from './open-session';
import { optionsWithoutEffect } from './option-notices';
import { isDeviceFault, Recovery, replaceDevice } from './recovery';
import type { FitParts, Session } from './session';
import { runStage } from './run-stage';

/** Trains to the end or to a stop. However that goes, the model is left with the best weights so far. */
export async function fit(parts: FitParts, run: { id: string; name?: string; resume: boolean }): Promise<FitResult> {
  parts.control.signal.throwIfAborted();
  await prepare(parts);
  const session = run.resume ? await resumeSession(parts, run.id) : await startSession(parts, run);
  const { reporter, control } = session;
  let status: FitResult['status'] = 'finished';
  session.keepAwake(true);
  try {
    await announce(session);
    await session.callHooks(['onFitStart', 'onTrainStart']);
    await trainWithRecovery(session);
  } catch (error) {
    if (!control.isStop(error)) {
      const code = error instanceof TabtrainError ? error.code : 'error';
      // The first error is the one to report, even if the device will not come back for the clean-up.
      await close(session, { status: 'failed', error: { code, message: messageOf(error) } }).catch(() => undefined);
      throw error;
    }
    status = 'stopped';
  }
  await close(session, { status });
  const { id, history } = session.record;
  reportKeptStart(session);
  await session.callHooks(['onTrainEnd', 'onFitEnd']);
  const result = { runId: id, status, history, best: bestOf(history), last: history.at(-1), ...decisionsOf(session) };
  await reporter.end(result);
  return result;
}

/** Checks what needs no data or download, and makes sure that the device works. */
async function prepare({ model, config }: FitParts): Promise<void> {
  resolveScheduler(model.config.scheduler, model.config.schedulerKwargs);
  resolveOptimizer(model.config.optimizer, model.config.optimizerKwargs);
  await initDevice({ accelerator: config.accelerator });
  if (!model.isBuilt) await mendDevice(model);
}

async function mendDevice(model: FitParts['model']): Promise<void> {
  try {
    await synchronize();
  } catch (error) {
    if (!isDeviceFault(error)) throw error;
    await replaceDevice(model);
  }
}

function decisionsOf({ model, plan }: Session): Pick<FitResult, 'choices'> & { recipe?: RunRecipe } {
  const recipe = model.describeRecipe(plan);
  return { choices: plan.choices, ...(recipe && { recipe: { name: recipe.name, reason: recipe.reason } }) };
}

async function announce(session: Session): Promise<void> {
  const { record, stages, reporter, plan } = session;
  const { id, model, settings, history, steps } = record;
  const start = {
    runId: id,
    classes: model.classes,
    stages: stages.map(({ name, epochs, lr }) => ({ name, epochs, lr })),
    maxEpochs: stages.at(-1)!.endEpoch,
    batchSize: settings.batchSize,
    monitor: settings.monitor,
    history: [...history],
    steps: [...steps],
    ...decisionsOf(session),
  };
  await reporter.start(start, record.config);
  const recipe = session.model.describeRecipe(plan);
  if (recipe?.notice) reporter.notice('recipe', recipe.reason);
  for (const { code, message } of session.model.notices()) reporter.notice(code, message);
  for (const message of optionsWithoutEffect(session, await initDevice())) reporter.notice('ignored-option', message);
  reportClasses(session);
  if (session.reasonToEnd || !session.currentStage) {
    const why = session.reasonToEnd ?? `It has had its ${counted(session.state.epoch, 'epoch')}.`;
    const option = session.stepsLeft <= 0 ? 'maxSteps' : 'maxEpochs';
    reporter.notice('nothing-to-train', `The run has nothing left to train. ${why} Raise ${option} to extend it.`);
  }
}

async function trainWithRecovery(session: Session): Promise<void> {
  const recovery = new Recovery(session);
  while (!session.reasonToEnd) {
    const stage = session.currentStage;
    if (!stage) return;
    try {
      await validateStart(session, stage);
      if (stage.run) await session.callHooks(['onTrainEpochStart']);
      await runStage(session, stage);
    } catch (error) {
      await recovery.from(error);
    }
  }
}

async function close(session: Session, ending: Pick<RunRecord, 'status' | 'error'>): Promise<void> {
  const { model, keeper, reporter } = session;
  session.keepAwake(false);
  const { record } = keeper.snapshot!;
  await keeper.keep({ ...record, ...ending }, ending.status === 'finished' ? { optimizer: undefined } : {});
  await keeper.flush();
  await mendDevice(model);
  await session.loadWeights('best');
  model.eval();
  trimMemory();
  const best = bestOf(record.history);
  setCheckpointInfo(model, { config: record.config, result: best && { epoch: best.epoch, metrics: best.metrics } });
  await reporter.flush();
}
