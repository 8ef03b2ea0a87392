import type { Monitor } from './events';

/** Which way a metric improves when nobody says: a loss or an error falls, and anything else rises. */
export function defaultModeOf(metric: string): Monitor['mode'] {
  return /loss|error/i.test(metric) ? 'min' : 'max';
}
