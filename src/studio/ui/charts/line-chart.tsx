import { lazy, Suspense, useMemo, type ReactNode } from 'react';
import type { Point } from '../../utilities/curves';
import { Swatch } from '../feedback/badge';
import { useInTurn } from './use-in-turn';
import './line-chart.css';

const Plot = lazy(() => import('./line-plot'));

export interface Series {
  name: string;
  color: string;
  /** In order of x. Long series are thinned, keeping their peaks. */
  points: readonly Point[];
  /** `faint` lies behind the others and is left out of the legend. */
  style?: 'solid' | 'dots' | 'dashed' | 'faint';
}

export interface LineChartProps {
  /** The chart's accessible name. */
  label: string;
  series: readonly Series[];
  xLabel: string;
  height?: number;
  logX?: boolean;
  logY?: boolean;
  xDomain?: [number, number];
  yDomain?: [number, number];
  /** Labelled vertical lines. */
  markers?: readonly { x: number; label: string }[];
  formatX?: (value: number) => string;
  formatY?: (value: number) => string;
  /** Shown while there is no point. */
  placeholder?: string;
}

/** Lines over one pair of axes. recharts loads when the first one is drawn. */
export function LineChart(props: LineChartProps): ReactNode {
  const { height = 240, placeholder = 'Nothing to show yet' } = props;
  const drawn = props.series.filter(({ points }) => points.length > 0);
  // recharts does most of its work while React commits, which cannot be cut into slices.
  const shown = useInTurn(props);
  const plot = useMemo(() => shown && <Plot {...shown} />, [shown]);
  return (
    <figure className="chart" aria-label={props.label}>
      <div className="chart-plot" style={{ height }}>
        {drawn.length === 0 && <p className="chart-placeholder muted small">{placeholder}</p>}
        <Suspense>{plot}</Suspense>
      </div>
      <figcaption className="chart-legend muted small">
        {drawn.map(({ name, color, style }, index) =>
          style === 'faint' ? null : (
            <span key={index}>
              <Swatch color={color} /> {name}
            </span>
          ),
        )}
        <span className="chart-axis">{props.xLabel}</span>
      </figcaption>
    </figure>
  );
}
