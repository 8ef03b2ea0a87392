import { memo, useDeferredValue, useMemo, useState, type ReactNode } from 'react';
import type { EpochResult } from '../../../index';
import { bestResult, positionOf } from '../../state/run-view';
import type { StepCurves } from '../../state/step-curves';
import { useTraining } from '../../state/training';
import { seriesColor } from '../../ui/feedback/badge';
import { Card } from '../../ui/card';
import type { LineChartProps } from '../../ui/charts/chart-types';
import { LineChart } from '../../ui/charts/line-chart';
import { Select } from '../../ui/forms/select';
import { Slider } from '../../ui/forms/slider';
import { Switch } from '../../ui/forms/switch';
import { epochDomain } from '../../utilities/axis';
import { curveOf, MOST_POINTS, outline, smooth, type Point } from '../../utilities/curves';
import { formatNumber, formatPercent } from '../../utilities/format';
import { formatMetric, metricName, withoutStage } from '../../utilities/metric-names';

type Frame = Pick<LineChartProps, 'xLabel' | 'xDomain' | 'markers'>;

const [TRAINING, VALIDATION, RATE] = [0, 1, 2].map(seriesColor);

const capitalized = (text: string): string => text.replace(/^[a-z](?![A-Z])/, (letter) => letter.toUpperCase());

function stepCurve({ position }: StepCurves, values: Float64Array): Point[] {
  return outline(values, (index) => position[index]);
}

function LossChart({ steps, history, frame }: { steps: StepCurves; history: EpochResult[]; frame: Frame }): ReactNode {
  const [smoothing, setSmoothing] = useState(0.6);
  const [log, setLog] = useState(false);
  const weight = useDeferredValue(smoothing);
  const chart = useMemo(() => {
    // A long curve needs a longer memory to look as smooth.
    const smoothed = smooth(steps.loss, weight ** Math.min(1, MOST_POINTS / steps.loss.length));
    return (
      <LineChart
        {...frame}
        label="Loss by epoch"
        height={260}
        logY={log}
        placeholder="The curve starts with the first steps."
        series={[
          { name: 'Each step', color: TRAINING, points: stepCurve(steps, steps.loss), style: 'faint' },
          { name: 'Training', color: TRAINING, points: stepCurve(steps, smoothed) },
          { name: 'Validation', color: VALIDATION, points: curveOf(history, 'val/loss'), style: 'dots' },
        ]}
      />
    );
  }, [steps, history, frame, weight, log]);
  const controls = (
    <div className="chart-controls">
      <Slider label="Smoothing" max={0.99} value={smoothing} onChange={setSmoothing} />
      <Switch label="Log scale" value={log} onChange={setLog} />
    </div>
  );
  return (
    <Card title="Loss" actions={controls}>
      {chart}
    </Card>
  );
}

const MetricChart = memo(function MetricChart({
  history,
  frame,
  monitor,
}: {
  history: EpochResult[];
  frame: Frame;
  monitor?: string;
}): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const measured = Object.keys(history.at(-1)?.metrics ?? {}).map(withoutStage);
  const names = [...new Set([withoutStage(monitor ?? 'loss'), ...measured])].filter((name) => name !== 'loss');
  const name = names.find((candidate) => candidate === chosen) ?? names[0] ?? 'score';
  const choices = names.map((value) => ({ value, label: capitalized(metricName(value)) }));
  const isPercentage = formatMetric(name, 1).endsWith('%');
  return (
    <Card
      title={capitalized(metricName(name))}
      actions={
        names.length > 1 && <Select label="Metric" hideLabel choices={choices} value={name} onChange={setChosen} />
      }
    >
      <LineChart
        {...frame}
        label={`${capitalized(metricName(name))} by epoch`}
        height={260}
        formatY={isPercentage ? (value) => formatPercent(value).replace('.0', '') : formatNumber}
        placeholder="The first point comes after the first epoch."
        series={[
          { name: 'Training', color: TRAINING, points: curveOf(history, `train/${name}`), style: 'dots' },
          { name: 'Validation', color: VALIDATION, points: curveOf(history, `val/${name}`), style: 'dots' },
        ]}
      />
    </Card>
  );
});

function useCurves(): { steps: StepCurves; history: EpochResult[]; frame: Frame; monitor?: string } {
  // Deferred, so that React draws the charts in slices and clicks never wait for them.
  const steps = useDeferredValue(useTraining((state) => state.steps));
  const history = useDeferredValue(useTraining((state) => state.history));
  const plan = useTraining((state) => state.plan);
  const [, lastEpoch] = epochDomain(positionOf({ steps, history }), plan?.maxEpochs ?? 1);
  const frame = useMemo((): Frame => {
    const best = bestResult({ history });
    return {
      xLabel: 'Epoch',
      xDomain: [0, lastEpoch],
      markers: best && [{ x: best.position, label: 'Best' }],
    };
  }, [history, lastEpoch]);
  return { steps, history, frame, monitor: plan?.monitor.name };
}

/** The score and the loss as the run goes. */
export function RunCharts(): ReactNode {
  const { steps, history, frame, monitor } = useCurves();
  const hasBothStages = history[0]?.stage === 'probe' && steps.latest?.stage === 'finetune';
  return (
    <>
      <div className="columns run-charts">
        <MetricChart history={history} frame={frame} monitor={monitor} />
        <LossChart steps={steps} history={history} frame={frame} />
      </div>
      {hasBothStages && (
        <p className="muted small">
          A linear probe came first: the head alone, on unchanged images. Augmented ones are harder, so the training
          figures may look worse from then on. Go by validation.
        </p>
      )}
    </>
  );
}

/** The schedule and the speed, which matter less and are drawn only when asked for. */
export function ScheduleCharts(): ReactNode {
  const { steps, frame } = useCurves();
  const curve = (name: string, values: Float64Array): ReactNode => (
    <LineChart
      {...frame}
      label={name}
      height={180}
      series={[{ name, color: RATE, points: stepCurve(steps, values) }]}
    />
  );
  return (
    <div className="columns">
      {curve('Learning rate', steps.lr)}
      {curve('Images per second', steps.imagesPerSecond)}
    </div>
  );
}
