import { TabtrainError } from './errors';

/** Refuses something stored that a later Tabtrain wrote. `what` starts the sentence. */
export function refuseNewerVersion(what: string, version: unknown, current: number): void {
  if (typeof version !== 'number' || version <= current) return;
  throw new TabtrainError(
    'newer-version',
    `${what} has format version ${version}, and this Tabtrain reads up to ${current}. Update Tabtrain.`,
  );
}
