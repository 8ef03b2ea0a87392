import { useMemo, useState, type ComponentProps, type ReactNode } from 'react';
import {
  CartesianGrid,
  Line,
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
import type { LineChartProps, Series } from './chart-types';

const MARGIN = { top: 20, right: 16, bottom: 0, left: 0 };
const TEXT = { fill: 'var(--muted)', fontSize: 12 };
const AXIS = { type: 'number', axisLine: false, tickLine: false, tick: TEXT } as const;
const MOST_DOTS = 60;

function strokeOf({ points, color, style }: Series): ComponentProps<typeof Line> {
  const hasDots = points.length <= (style === 'dots' ? MOST_DOTS : 1);
  return {
    stroke: color,
    strokeWidth: style === 'faint' ? 1 : 2,
    strokeOpacity: style === 'faint' ? 0.25 : 1,
    strokeDasharray: style === 'dashed' ? '5 4' : undefined,
    dot: hasDots && { r: 2.5, fill: 'var(--surface)' },
  };
}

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
          <CartesianGrid vertical={false} stroke="var(--line)" />
          <XAxis
            {...AXIS}
            {...xAxis}
            dataKey="x"
            height={24}
            scale={logX ? 'log' : 'linear'}
            tickFormatter={(x) => formatX(x)}
          />
          <YAxis {...AXIS} {...yAxis} width={54} scale={logY ? 'log' : 'linear'} tickFormatter={(y) => formatY(y)} />
          {markers.map(({ x, label }) => (
            <ReferenceLine
              key={label}
              x={x}
              stroke="var(--line-strong)"
              strokeDasharray="3 3"
              label={{ ...TEXT, value: label, position: 'top' }}
            />
          ))}
          {pointer !== undefined && <ReferenceLine x={pointer} stroke="var(--line-strong)" />}
          {lines.map((line, index) => (
            <Line
              key={index}
              {...strokeOf(line)}
              className="chart-line"
              data={line.points}
              dataKey="y"
              activeDot={false}
              isAnimationActive={false}
            />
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
