import type { StageContext, StageMeter } from '../../tasks/stage';
import { evaluateSplit, measure, plainBatches } from '../evaluate';
import { PASS_HOOKS } from '../hooks';
import { createOptimizer } from '../optimizers';
import { createScheduler } from '../schedulers';
import { addOutput } from '../step-output';
import type { Session, Stage } from './session';
import { StepMeter } from './step-meter';

function stageMeter(session: Session, stage: Stage): StageMeter {
  const meter = new StepMeter(session);
  return {
    add: (output, batch) => addOutput(meter.tally, output, batch),
    step({ imagesPerSecond, ...point }) {
      session.state.step++;
      meter.tick({ ...point, stage: stage.name, pace: () => ({ imagesPerSecond }) });
    },
    settle: () => meter.settle(),
    dispose: () => meter.dispose(),
  };
}

/** The part of a session that a task's own stage may use. */
export function stageContext(session: Session, stage: Stage): StageContext {
  const { model, data, reporter } = session;
  let hasValidated = false;
  return {
    data,
    stage,
    seed: session.record.settings.seed,
    signal: session.control.signal,
    batchLimit: session.limitOf('train'),
    hasValidation: session.hasValidation,
    knownClasses: session.plan.knownClasses,
    legacy: session.plan.legacy,
    get choices() {
      return session.plan.choices;
    },
    get epoch() {
      return session.state.epoch;
    },
    get batch() {
      return session.state.batch;
    },
    get shouldEnd() {
      return session.reasonToEnd !== undefined;
    },
    choose: (name, choice) => session.choose(name, choice),
    notice: (code, message) => reporter.notice(code, message),
    enter: (phase, label) => reporter.enter(phase, label),
    progress: (phase) => reporter.progress(phase),
    checkIn: () => session.checkIn(),
    batches: (split, { phase = 'features', ...options }) =>
      plainBatches(model, data, { ...session.passOptions(phase, split), ...options, split }),
    measure: async (name, fill) =>
      (await measure(model, name, (tally) => fill((output, batch) => addOutput(tally, output, batch)))).scalars,
    async validate() {
      hasValidated = true;
      return (await evaluateSplit(model, data, { ...session.passOptions('validating', 'val'), split: 'val' })).scalars;
    },
    meter: () => stageMeter(session, stage),
    createOptimizer,
    createScheduler,
    async endEpoch({ metrics: measured, lr }) {
      // A stage that validates in its own way has not been through the hooks.
      const due = session.hasValidation && !hasValidated ? Object.values(PASS_HOOKS.val).flat() : [];
      hasValidated = false;
      const metrics = await session.callHooks([...due, 'onTrainEpochEnd'], measured);
      const weights = await model.stateDict();
      const epoch = ++session.state.epoch;
      await session.conclude({ stage: stage.name, epoch, position: epoch, metrics, lr }, { weights });
      if (epoch < stage.endEpoch && !session.reasonToEnd) await session.callHooks(['onTrainEpochStart']);
    },
  };
}
