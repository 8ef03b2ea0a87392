import type { Monitor } from './events';

/** Which way a metric improves when nobody says: a loss, an error or a distance falls, and anything else rises. */
export function defaultModeOf(metric: string): Monitor['mode'] {
  return /loss|error|distance|perplexity|(^|[/_])(mae|r?mse|mape|nll|ece)($|_)/i.test(metric) ? 'min' : 'max';
}
