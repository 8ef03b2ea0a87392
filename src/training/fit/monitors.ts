import { TabtrainError } from '../../common/errors';
import type { TaskModule } from '../../tasks/task-module';
import type { TrainerConfig } from '../config/trainer-schema';
import type { MetricValues, Monitor } from '../events';
import { callsLog } from '../hooks';
import { defaultModeOf } from '../monitor-mode';
import type { RunRecord } from '../runs/run-record';
import { createScheduler } from '../schedulers';
import { optimizationOf, type Optimization } from './optimization';
import type { Reporter } from './reporter';

/** Every name that a run will log. */
function loggedNames(model: TaskModule, hasValidation: boolean): string[] {
  return (hasValidation ? (['train', 'val'] as const) : (['train'] as const)).flatMap((stage) => [
    `${stage}/loss`,
    ...model.metrics.names(stage),
    ...model.logNames.map((name) => `${stage}/${name}`),
  ]);
}

/** Fails unless the run logs `name`. `option` says who asked for it. */
function checkMonitor(name: string, option: string, names: readonly string[]): void {
  if (names.includes(name)) return;
  const hint = name.startsWith('val/') && !names.includes('val/loss') ? ' The data has no validation images.' : '';
  throw new TabtrainError(
    'unknown-monitor',
    `${option} is "${name}", which this run does not log. It logs ${names.join(', ')}.${hint}`,
  );
}

/** Which way a logged number improves: as its metric says, or else by its name. */
export function modeOf(model: TaskModule, name: string): Monitor['mode'] {
  const isHigher = model.metrics.higherIsBetter(name);
  return isHigher === undefined ? defaultModeOf(name) : isHigher ? 'max' : 'min';
}

/** Says so where a given `mode` goes against the number's known direction. */
function doubtAboutMode(model: TaskModule, name: string, option: string, given: unknown): string | undefined {
  const mode = modeOf(model, name);
  const isKnown = model.metrics.higherIsBetter(name) !== undefined || mode === 'min';
  if (!isKnown || given === undefined || given === mode) return undefined;
  return `${option} is ${given}, although a ${mode === 'max' ? 'higher' : 'lower'} ${name} is better.`;
}

function checkpointMonitorOf(config: TrainerConfig, model: TaskModule, names: readonly string[]): Monitor {
  const preferred = config.checkpointMode === 'min' ? [] : (model.preferredMonitors ?? []);
  const given = config.checkpointMonitor;
  const name = given ?? [...preferred, 'val/loss'].find((candidate) => names.includes(candidate)) ?? 'train/loss';
  return { name, mode: (given === undefined ? undefined : config.checkpointMode) ?? modeOf(model, name) };
}

/** A monitored value, signed so that more is better. NaN is worst. */
function merit(metrics: MetricValues, { name, mode }: Monitor): number {
  const value = metrics[name];
  return Number.isFinite(value) ? value * (mode === 'max' ? 1 : -1) : -Infinity;
}

/** Accuracy often ties on a small split; the lower validation loss then wins. */
export function beats(
  metrics: MetricValues,
  best: MetricValues,
  monitor: Monitor,
  { breaksTies = true } = {},
): boolean {
  const [ours, theirs] = [merit(metrics, monitor), merit(best, monitor)];
  return ours === theirs ? breaksTies && metrics['val/loss'] < best['val/loss'] : ours > theirs;
}

/** Why the run should end now, if it should. It follows from the history, so a resumed run needs no counter. */
export function earlyStoppingReason(
  { history, settings, plan }: RunRecord,
  earlyStopping: TrainerConfig['earlyStopping'],
  model: TaskModule,
): string | undefined {
  if (!earlyStopping) return undefined;
  const { monitor: name, mode, patience, minDelta } = earlyStopping;
  const monitor = {
    name: name ?? settings.monitor.name,
    mode: mode ?? (name === undefined ? settings.monitor.mode : modeOf(model, name)),
  };
  let best = -Infinity;
  let waited = 0;
  for (const [index, { metrics, epoch }] of history.entries()) {
    if (!(monitor.name in metrics)) continue;
    const value = merit(metrics, monitor);
    if (value - minDelta > best) [best, waited] = [value, 0];
    else if (epoch > 0 && index >= (plan?.patienceFrom ?? 0)) waited++;
  }
  if (waited === 0 || waited < patience) return undefined;
  return `Stopped early: ${monitor.name} has not improved in ${waited} validation${waited === 1 ? '' : 's'}.`;
}

/** What is watched besides the checkpoint's monitor, under the options that name it and its direction. */
export function otherMonitors(
  { earlyStopping }: TrainerConfig,
  { scheduler, schedulerKwargs, schedule }: Optimization,
): { option: string; name?: string; modeOption: string; mode?: unknown }[] {
  const { monitor } = schedule ?? createScheduler(scheduler, schedulerKwargs, { lr: 1, epochs: 1, stepsPerEpoch: 1 });
  return [
    {
      option: 'earlyStopping.monitor',
      name: earlyStopping?.monitor,
      modeOption: 'earlyStopping.mode',
      mode: earlyStopping?.mode,
    },
    {
      option: "The scheduler's monitor",
      name: monitor,
      modeOption: 'schedulerKwargs.mode',
      mode: monitor && schedulerKwargs?.mode,
    },
  ];
}

/** Checks every monitor against what the run will log, and gives the one that picks the best epoch. */
export function settleMonitors(
  { model, config, reporter }: { model: TaskModule; config: TrainerConfig; reporter: Reporter },
  hasValidation: boolean,
): Monitor {
  const names = loggedNames(model, hasValidation);
  const monitor = checkpointMonitorOf(config, model, names);
  const own = { option: 'checkpointMonitor', modeOption: 'checkpointMode', ...monitor };
  const others = otherMonitors(config, optimizationOf(model));
  for (const watched of [own, ...others]) {
    // Names given to `log` show only when the model runs, so the session checks again after each validation.
    if (watched.name !== undefined && !callsLog(model)) checkMonitor(watched.name, watched.option, names);
    const doubt = doubtAboutMode(model, watched.name ?? monitor.name, watched.modeOption, watched.mode);
    if (doubt) reporter.notice('monitor', doubt);
  }
  return monitor;
}
