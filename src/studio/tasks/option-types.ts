import type { Section } from '../state/draft-config';
import type { NumberLimits } from '../utilities/parse-number';

export type Control =
  | ({ kind: 'number' } & NumberLimits)
  | { kind: 'switch' }
  /** A switch for a set of nested options. */
  | { kind: 'group' }
  | { kind: 'text' }
  /** Lists and maps, typed as YAML on one line. */
  | { kind: 'yaml' }
  | { kind: 'choice'; choices: [value: string | number | boolean | null | undefined, label: string][] };

/** One option of a run's config, as the form shows it. */
export interface Option {
  /** `section.name`, or `section.name.inner` for a nested one. */
  path: `${Section}.${string}`;
  label: string;
  description: string;
  control: Control;
  /** Shown while an option without a default is unset. */
  placeholder?: string;
}

export const GROUP_TITLES = [
  'Recipe',
  'Detector',
  'Augmentation',
  'Optimizer and schedule',
  'Loss',
  'Validation and stopping',
  'Device and tuning',
] as const;

export type OptionsByGroup = Partial<Record<(typeof GROUP_TITLES)[number], Option[]>>;

export interface OptionGroup {
  title: (typeof GROUP_TITLES)[number] | 'Also in the config';
  options: Option[];
}

export const count = (min = 1): Control => ({ kind: 'number', integer: true, min });
export const amount: Control = { kind: 'number', min: 0 };
export const share: Control = { kind: 'number', min: 0, max: 1 };
export const toggle: Control = { kind: 'switch' };
export const text: Control = { kind: 'text' };
export const yaml: Control = { kind: 'yaml' };
export const choice = (...choices: [string | number | boolean | null | undefined, string][]): Control => ({
  kind: 'choice',
  choices,
});

export function option(
  path: Option['path'],
  label: string,
  control: Control,
  description: string,
  placeholder?: string,
): Option {
  return { path, label, control, description, placeholder };
}
