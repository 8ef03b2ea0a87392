import { TabtrainError } from '../../common/errors';
import { runFinetune } from './finetune-stage';
import type { Session, Stage } from './session';
import { stageContext } from './stage-context';

/** Trains from where the run stands to the end of a stage. */
export async function runStage(session: Session, planned: Stage): Promise<void> {
  const { epoch: done, batch } = session.state;
  // The stage before may have left its raw weights in the model, and saved their EMA.
  if (done > 0 && done === planned.firstEpoch && batch === 0) await session.loadWeights('last');
  await planned.prepare?.(stageContext(session, planned));
  const stage = session.currentStage;
  if (!stage) return;
  if (!stage.run) return runFinetune(session, stage);
  const { epoch } = session.state;
  await stage.run(stageContext(session, stage));
  if (session.state.epoch === epoch && !session.reasonToEnd) {
    throw new TabtrainError('bad-stage', `The stage "${stage.name}" ended no epoch. Its run must call endEpoch.`);
  }
}
