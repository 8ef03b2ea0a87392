import { useMemo, useState, type ReactNode } from 'react';
import {
  LineChart,
  ReferenceLine,
  ResponsiveContainer,
  usePlotArea,
  useXAxisInverseScale,
  XAxis,
  YAxis,
} from 'recharts';
import { axisFor } from '../../utilities/axis';
import { nearestPoint, thin } from '../../utilities/curves';
import { formatNumber } from '../../utilities/format';
import { Swatch } from '../feedback/badge';
import type { LineChartProps } from './line-chart';
import { PlotFrame } from './plot-frame';
import { PlotLine } from './plot-line';

const MARGIN = { top: 20, right: 12, bottom: 24, left: 50 };
// The axes only give scales. recharts is given no data, and then takes a domain only where data may overflow it.
const AXIS = { type: 'number', hide: true, allowDataOverflow: true, niceTicks: 'none' } as const;

/** Reports the x under the pointer. recharts' own tooltip needs every line to share its x values. */
function PointerArea({ onMove }: { onMove: (x: number | undefined) => void }): ReactNode {
  const area = usePlotArea();
  const toValue = useXAxisInverseScale();
  if (!area || !toValue) return null;
  return (
    <rect
      {...area}
      fill="transparent"
      onPointerMove={({ clientX, currentTarget }) =>
        onMove(Number(toValue(area.x + clientX - currentTarget.getBoundingClientRect().left)))
      }
      onPointerLeave={() => onMove(undefined)}
    />
  );
}

/** The recharts half of `LineChart`. */
export default function LinePlot(props: Omit<LineChartProps, 'height' | 'placeholder'>): ReactNode {
  const { series, logX, logY, markers = [], formatX = formatNumber, formatY = formatNumber } = props;
  const [pointer, setPointer] = useState<number>();
  const lines = useMemo(() => {
    const drawable = (value: number, log?: boolean): boolean => Number.isFinite(value) && (!log || value > 0);
    return series
      .map((line) => ({
        ...line,
        points: thin(line.points).filter(({ x, y }) => drawable(x, logX) && drawable(y, logY)),
      }))
      .filter(({ points }) => points.length > 0);
  }, [series, logX, logY]);
  const all = lines.flatMap(({ points }) => points);
  const xAxis = axisFor(props.xDomain ?? all.map(({ x }) => x), { log: logX, exact: true });
  const yAxis = axisFor(props.yDomain ?? all.map(({ y }) => y), { log: logY });

  return (
    <>
      <ResponsiveContainer>
        <LineChart margin={MARGIN} accessibilityLayer={false}>
          <XAxis {...AXIS} dataKey="x" domain={xAxis.domain} scale={logX ? 'log' : 'linear'} />
          <YAxis {...AXIS} domain={yAxis.domain} scale={logY ? 'log' : 'linear'} />
          <PlotFrame xTicks={xAxis.ticks} yTicks={yAxis.ticks} {...{ markers, formatX, formatY }} />
          {pointer !== undefined && <ReferenceLine x={pointer} stroke="var(--line-strong)" />}
          {lines.map((line, index) => (
            <PlotLine key={index} {...line} />
          ))}
          <PointerArea onMove={setPointer} />
        </LineChart>
      </ResponsiveContainer>
      {pointer !== undefined && (
        <div
          className="chart-readout small numeric"
          data-side={pointer > xAxis.ticks[xAxis.ticks.length >> 1] ? 'left' : 'right'}
        >
          {lines.map(({ name, color, points, style }, index) => {
            const { x, y } = nearestPoint(points, pointer);
            return style === 'faint' ? null : (
              <div key={index}>
                <Swatch color={color} /> {name} <strong>{formatY(y)}</strong>{' '}
                <span className="muted">at {formatX(x)}</span>
              </div>
            );
          })}
        </div>
      )}
    </>
  );
}
