import type { ReactNode } from 'react';
import { useXAxisScale, useYAxisScale } from 'recharts';
import type { Series } from './line-chart';

const MOST_DOTS = 60;

/** A series on the chart's scales. recharts' own `Line` takes every point through its store, at several times the cost. */
export function PlotLine({ points, color, style }: Series): ReactNode {
  const [scaleX, scaleY] = [useXAxisScale(), useYAxisScale()];
  if (!scaleX || !scaleY) return null;
  const pixels = points.map(({ x, y }) => [scaleX(x), scaleY(y)].map((value = 0) => value.toFixed(1)));
  const hasDots = points.length <= (style === 'dots' ? MOST_DOTS : 1);
  return (
    <g
      className="chart-line"
      stroke={color}
      strokeWidth={style === 'faint' ? 1 : 2}
      strokeOpacity={style === 'faint' ? 0.25 : 1}
    >
      <path
        d={`M${pixels.join('L')}`}
        fill="none"
        strokeDasharray={style === 'dashed' ? '5 4' : undefined}
        strokeLinejoin="round"
      />
      {hasDots && pixels.map(([x, y], index) => <circle key={index} cx={x} cy={y} r={2.5} fill="var(--surface)" />)}
    </g>
  );
}
