// What a run does for a model that has been trained before, so that it loses nothing unnoticed.
import { counted } from '../../common/counted';
import { allSamples, classesOf, type Sample } from '../../data/dataset';
import { listOf } from '../../data/list-of';
import { bestOf } from '../runs/run-record';
import type { FitParts, Session } from './session';
import { stageContext } from './stage-context';

const LISTED_CLASSES = 8;

function classesIn(samples: readonly Sample[], classes: readonly string[]): string[] {
  const present = new Set(samples.flatMap(classesOf));
  return classes.filter((_, index) => present.has(index));
}

/** The model's classes, followed by those that only the data has. */
export function classesToLearn({ model, data }: FitParts): string[] {
  return [...new Set([...model.classes, ...classesIn(allSamples(data.dataset), data.classes)])];
}

/** Says which classes are new to a trained model, and which of its own the data does not show. */
export function reportClasses({ model, data, reporter, plan, hasValidation }: Session): void {
  if (plan.knownClasses === 0) return;
  const known = model.classes.slice(0, plan.knownClasses);
  const added = model.classes.slice(plan.knownClasses);
  if (added.length > 0) {
    reporter.notice(
      'new-classes',
      `The model keeps the classes that it knows, and gains ${added.length}: ${listOf(added, LISTED_CLASSES)}.`,
    );
  }
  const shown = new Set(classesIn(data.samples('train'), model.classes));
  const missing = known.filter((name) => !shown.has(name));
  if (missing.length === 0) return;
  const validated = new Set(classesIn(data.samples('val'), model.classes));
  const isBlind = hasValidation && missing.some((name) => !validated.has(name));
  reporter.notice(
    'missing-classes',
    `The data has no training images for ${missing.length} of the model's ${known.length} classes: ` +
      `${listOf(missing, LISTED_CLASSES)}. They stay in the model, but training may make it worse at them` +
      `${isBlind ? ', which the validation scores will not show' : ''}. Add some of their images to keep them safe.`,
  );
}

/** Validates a trained model as it came, as epoch 0, so that a run cannot leave it with a worse score. */
export async function validateStart(session: Session, stage: Session['stages'][number]): Promise<void> {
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
