import { TabtrainError } from '../common/errors';

const OVERRIDE = /^--((?:model|data|trainer)\.[^=]+|seed_everything)(?:=(.*))?$/s;

/** Separates LightningCLI's `--trainer.max_epochs 30` and `--model.lr=1e-3` from the other arguments. */
export function splitOverrides(given: readonly string[]): { rest: string[]; overrides: Record<string, string> } {
  const rest: string[] = [];
  const overrides: Record<string, string> = {};
  for (let index = 0; index < given.length; index++) {
    const match = ['fit', 'inspect'].includes(given[0]) && OVERRIDE.exec(given[index]);
    if (!match) {
      rest.push(given[index]);
      continue;
    }
    const value = match[2] ?? given[++index];
    if (value === undefined || value.startsWith('--')) throw new TabtrainError('usage', `--${match[1]} needs a value.`);
    overrides[match[1]] = value;
  }
  return { rest, overrides };
}
