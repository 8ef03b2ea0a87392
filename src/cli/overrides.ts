import { TabtrainError } from '../common/errors';

const OVERRIDE = /^--((?:model|data|trainer)\.[^=]+|seed_everything)(?:=(.*))?$/s;
const DATA_OVERRIDE = /^--(data\.[^=]+)(?:=(.*))?$/s;
/** Commands that only read a dataset take the options that say how. */
const PATTERNS = new Map([
  ...['fit', 'inspect'].map((command) => [command, OVERRIDE] as const),
  ...['evaluate', 'validate', 'test', 'export'].map((command) => [command, DATA_OVERRIDE] as const),
]);

/** Separates LightningCLI's `--trainer.max_epochs 30` and `--model.lr=1e-3` from the other arguments. */
export function splitOverrides(given: readonly string[]): { rest: string[]; overrides: Record<string, string> } {
  const rest: string[] = [];
  const overrides: Record<string, string> = {};
  for (let index = 0; index < given.length; index++) {
    const match = PATTERNS.get(given[0])?.exec(given[index]);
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
