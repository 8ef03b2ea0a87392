import { tunerOf, type TunerConfig } from '../config/trainer-schema';
import type { LrSweep } from '../events';
import type { Session, Stage } from '../fit/session';
import { Stepper } from '../fit/stepper';
import { trainingBatches } from '../fit/training-batches';
import { RunningSums } from '../running-sums';
import { suggestLr } from './suggest-lr';

/** The sweep ends when the loss is this many times its early level. */
const BLOW_UP = 4;

/** Sweeps the learning rate before a stage, if the tuner is on and no `lr` was given. The weights are put back. */
export async function tuneLr(session: Session, stage: Stage): Promise<number | undefined> {
  const { model, optimization, config, record, reporter } = session;
  const tuner = tunerOf(config);
  if (!tuner?.autoLr || config.fastDevRun || optimization.lr !== undefined || optimization.schedule || record.lrSweep)
    return undefined;
  const [weights, { knownClasses }] = [await model.stateDict(), model];
  const sweep = suggestLr(await sweepRates(session, stage, tuner));
  model.loadStateDict(weights);
  model.knownClasses = knownClasses;
  record.lrSweep = sweep;
  record.settings.tunedLr = sweep.suggestion;
  await session.keeper.keep(record);
  reporter.emit({ type: 'lr-sweep', ...sweep });
  const chosen = Number((sweep.suggestion ?? stage.lr).toPrecision(2));
  const verdict = sweep.suggestion ? 'The tuner chose' : 'The sweep showed no better one, so the run keeps';
  reporter.notice('tuner', `${verdict} a learning rate of ${chosen}.`);
  return sweep.suggestion;
}

async function sweepRates(session: Session, stage: Stage, tuner: TunerConfig): Promise<LrSweep['points']> {
  const { minLr, maxLr, numTraining: total } = tuner;
  const { model, config, record } = session;
  const { seed, microBatchSize } = record.settings;
  const onProgress = session.reporter.progress('tuning');
  const stepper = new Stepper(model, { ...config, emaDecay: 0 }, stage, session.optimization);
  const points: LrSweep['points'] = [];
  try {
    for (let epoch = 0; epoch < total; epoch++) {
      for await (const batch of trainingBatches(session, { epoch })) {
        await session.checkIn();
        await stepper.compileFor(batch, microBatchSize, { onProgress, signal: session.control.signal });
        const lr = minLr * (maxLr / minLr) ** (points.length / (total - 1));
        const sums = new RunningSums();
        const totals = await stepper
          .accumulate(batch, { weight: 1, microBatchSize, seed: [seed, epoch], tally: { stage: 'train', sums } })
          .then(() => sums.read())
          .finally(() => sums.dispose());
        stepper.optimizer.step({ lr });
        const loss = totals.sums.loss / totals.count;
        if (!Number.isFinite(loss)) return points;
        points.push({ lr, loss });
        onProgress({ label: 'Finding a learning rate', done: points.length, total });
        const early = Math.max(...points.slice(0, 10).map((point) => point.loss));
        if (points.length === total || loss > BLOW_UP * early) return points;
      }
    }
    return points;
  } finally {
    stepper.dispose();
  }
}
