import type { RunConfigInput } from '../../../index';
import type { Section } from '../../state/draft-config';
import type { NumberLimits } from '../../utilities/parse-number';

export type Control =
  | ({ kind: 'number' } & NumberLimits)
  | { kind: 'switch' }
  /** A switch for a set of nested options. */
  | { kind: 'group' }
  | { kind: 'text' }
  /** Lists and maps, typed as YAML on one line. */
  | { kind: 'yaml' }
  | { kind: 'choice'; choices: [value: string | number | null | undefined, label: string][] };

/** One option of a run's config, as the form shows it. */
export interface Option {
  /** `section.name`, or `section.name.inner` for a nested one. */
  path: `${Section}.${string}`;
  label: string;
  description: string;
  control: Control;
  /** Shown while an option without a default is unset. */
  placeholder?: string;
  /** The only task that has it. */
  task?: RunConfigInput['task'];
}

export interface OptionGroup {
  title: string;
  options: Option[];
}
