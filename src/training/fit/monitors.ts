import { TabtrainError } from '../../common/errors';
import type { TaskModule } from '../../tasks/task-module';
import type { TrainerConfig } from '../config/trainer-schema';
import type { MetricValues, Monitor } from '../events';
import { defaultModeOf } from '../monitor-mode';
import type { RunRecord } from '../runs/run-record';

/** Every name that a run will log. */
export function loggedNames(model: TaskModule, hasValidation: boolean): string[] {
  return (hasValidation ? (['train', 'val'] as const) : (['train'] as const)).flatMap((stage) => [
    `${stage}/loss`,
    ...model.metrics.names(stage),
    ...model.logNames.map((name) => `${stage}/${name}`),
  ]);
}

/** Fails unless the run logs `name`. `option` says who asked for it. */
export function checkMonitor(name: string, option: string, names: readonly string[]): void {
  if (names.includes(name)) return;
  const hint = name.startsWith('val/') && !names.includes('val/loss') ? ' The data has no validation images.' : '';
  throw new TabtrainError(
    'unknown-monitor',
    `${option} is "${name}", which this run does not log. It logs ${names.join(', ')}.${hint}`,
  );
}

export function checkpointMonitorOf(config: TrainerConfig, model: TaskModule, names: readonly string[]): Monitor {
  const preferred = config.checkpointMode === 'min' ? [] : model.preferredMonitors;
  const given = config.checkpointMonitor;
  const name = given ?? [...preferred, 'val/loss'].find((candidate) => names.includes(candidate)) ?? 'train/loss';
  checkMonitor(name, 'checkpointMonitor', names);
  return { name, mode: (given === undefined ? undefined : config.checkpointMode) ?? defaultModeOf(name) };
}

/** A monitored value, signed so that more is better. NaN is worst. */
function merit(metrics: MetricValues, { name, mode }: Monitor): number {
  const value = metrics[name];
  return Number.isFinite(value) ? value * (mode === 'max' ? 1 : -1) : -Infinity;
}

/** Accuracy often ties on a small split; the lower validation loss then wins. */
export function beats(metrics: MetricValues, best: MetricValues, monitor: Monitor): boolean {
  const [ours, theirs] = [merit(metrics, monitor), merit(best, monitor)];
  return ours === theirs ? metrics['val/loss'] < best['val/loss'] : ours > theirs;
}

/** Why the run should end now, if it should. It follows from the history, so a resumed run needs no counter. */
export function earlyStoppingReason(
  { history, settings, plan }: RunRecord,
  earlyStopping: TrainerConfig['earlyStopping'],
): string | undefined {
  if (!earlyStopping) return undefined;
  const { monitor: name, mode, patience, minDelta } = earlyStopping;
  const monitor = {
    name: name ?? settings.monitor.name,
    mode: mode ?? (name === undefined ? settings.monitor.mode : defaultModeOf(name)),
  };
  let best = -Infinity;
  let waited = 0;
  for (const [index, { metrics, epoch }] of history.entries()) {
    const value = merit(metrics, monitor);
    if (value - minDelta > best) [best, waited] = [value, 0];
    else if (epoch > 0 && index >= (plan?.patienceFrom ?? 0)) waited++;
  }
  if (waited === 0 || waited < patience) return undefined;
  return `Stopped early: ${monitor.name} has not improved in ${waited} validation${waited === 1 ? '' : 's'}.`;
}
