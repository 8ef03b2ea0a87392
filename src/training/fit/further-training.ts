// What a run does for a model that has been trained before, so that it loses nothing unnoticed.
import { counted } from '../../common/counted';
import { listOf } from '../../data/list-of';
import { bestOf } from '../runs/run-record';
import { classesMissing } from './class-coverage';
import type { Session, Stage } from './session';
import { stageContext } from './stage-context';

const LISTED_CLASSES = 8;

/** Says which classes are new to a trained model, and which of its own the data does not show. */
export function reportClasses({ model, data, reporter, plan, hasValidation }: Session): void {
  if (plan.knownClasses === 0) return;
  const added = model.classes.slice(plan.knownClasses);
  if (added.length > 0) {
    reporter.notice(
      'new-classes',
      `The model keeps the classes that it knows, and gains ${added.length}: ${listOf(added, LISTED_CLASSES)}.`,
    );
  }
  const missing = classesMissing(data, 'train', plan.knownClasses);
  if (missing.length === 0) return;
  const isBlind = hasValidation && classesMissing(data, 'val', plan.knownClasses).length > 0;
  reporter.notice(
    'missing-classes',
    `The data has no training images for ${missing.length} of the model's ${plan.knownClasses} classes: ` +
      `${listOf(missing, LISTED_CLASSES)}. They stay in the model, but training may make it worse at them` +
      `${isBlind ? ', which the validation scores will not show' : ''}. Add some of their images to keep them safe.`,
  );
}

/** Validates a trained model as it came, as epoch 0, so that a run cannot leave it with a worse score. */
export async function validateStart(session: Session, stage: Stage): Promise<void> {
  const { plan, record, hasValidation, model } = session;
  if (plan.knownClasses === 0 || !hasValidation || record.history.length > 0) return;
  const metrics = await stageContext(session, stage).validate();
  await session.conclude(
    { stage: 'start', epoch: 0, position: 0, metrics, lr: 0 },
    { weights: await model.stateDict() },
  );
}

/** Says so if the model is left as it came. */
export function reportKeptStart({ record, reporter }: Session): void {
  const { history, settings } = record;
  if (history.length < 2 || bestOf(history)?.epoch !== 0) return;
  reporter.notice(
    'kept-start',
    `${counted(history.at(-1)!.epoch, 'epoch')} did not improve ${settings.monitor.name}, ` +
      'so the model keeps the weights that it started with.',
  );
}
