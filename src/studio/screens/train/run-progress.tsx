import { useEffect, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { bestResult, fractionDone, isActive, positionOf, secondsTrained, type RunView } from '../../state/run-view';
import { useTraining } from '../../state/training';
import { Card } from '../../ui/card';
import { ProgressBar } from '../../ui/feedback/progress-bar';
import { Stat, Stats } from '../../ui/stats';
import { formatCount, formatDuration, formatNumber, formatPercent } from '../../utilities/format';
import { formatMetric, metricTitle } from '../../utilities/metric-names';

/** Ticks by itself, since a run reports no step while it compiles or validates. */
function TimeSoFar({ clock }: Pick<RunView, 'clock'>): ReactNode {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return `${formatDuration(secondsTrained({ clock }, now))} so far`;
}

/** While a run trains, the rate of the moment. Afterwards the one that it was set to, as a schedule ends near zero. */
function LearningRate({ view }: { view: RunView }): ReactNode {
  const step = view.steps.latest;
  const stage = view.plan?.stages.find(({ name }) => name === step?.stage);
  const active = isActive(view);
  const note =
    step?.stage === 'probe'
      ? 'linear probe'
      : stage && (active ? `at most ${formatNumber(stage.lr)}` : 'at its highest');
  return <Stat label="Learning rate" value={formatNumber(active ? step?.lr : stage?.lr)} note={note} />;
}

function OverallBar({ view }: { view: RunView }): ReactNode {
  const { plan, progress } = view;
  if (!plan) return <ProgressBar progress={progress ?? { label: 'Getting ready', done: 0 }} />;
  const position = positionOf(view);
  const epoch = Math.max(1, Math.min(plan.maxEpochs, Math.ceil(position)));
  const side =
    progress && `${progress.label}${progress.total ? `, ${formatPercent(progress.done / progress.total, 0)}` : ''}`;
  return (
    <ProgressBar
      progress={{
        label: [`Epoch ${epoch} of ${plan.maxEpochs}`, side].filter(Boolean).join(' · '),
        done: position,
        total: plan.maxEpochs,
      }}
      detail={`${Math.floor(100 * fractionDone(view))}%`}
    />
  );
}

/** The run's headline figures, and how far it has come. */
export function RunProgress(): ReactNode {
  const view = useTraining();
  const step = view.steps.latest;
  const last = view.history.at(-1);
  const best = bestResult(view);
  const monitor = view.plan?.monitor.name;
  const active = isActive(view);
  return (
    <Card>
      <Stats>
        <Stat
          label={monitor ? metricTitle(monitor) : 'Best result'}
          value={formatMetric(monitor ?? '', best?.metrics[monitor!])}
          note={
            best ? (best.epoch > 0 ? `best, at epoch ${best.epoch}` : 'best, before this run') : 'after the first epoch'
          }
        />
        <Stat
          label="Training loss"
          value={formatNumber(active ? step?.loss : (last?.metrics['train/loss'] ?? step?.loss))}
          note={step && `step ${formatCount(step.step)}`}
        />
        <LearningRate view={view} />
        <Stat
          label="Images per second"
          value={formatNumber(step?.imagesPerSecond)}
          note={view.plan && `batches of ${view.plan.batchSize}`}
        />
        {active ? (
          <Stat
            label="Time left"
            value={formatDuration(step?.secondsLeft)}
            note={view.plan && <TimeSoFar clock={view.clock} />}
          />
        ) : (
          <Stat label="Time taken" value={formatDuration(last?.seconds)} note={last && counted(last.epoch, 'epoch')} />
        )}
      </Stats>
      {active && <OverallBar view={view} />}
    </Card>
  );
}
