import { lazy, Suspense, type ReactNode } from 'react';
import { Swatch } from '../feedback/badge';
import type { LineChartProps } from './chart-types';
import './line-chart.css';

const Plot = lazy(() => import('./line-plot'));

/** Lines over one pair of axes. recharts loads when the first one is drawn. */
export function LineChart(props: LineChartProps): ReactNode {
  const { height = 240, placeholder = 'Nothing to show yet' } = props;
  const drawn = props.series.filter(({ points }) => points.length > 0);
  return (
    <figure className="chart" aria-label={props.label}>
      <div className="chart-plot" style={{ height }}>
        {drawn.length === 0 ? (
          <p className="chart-placeholder muted small">{placeholder}</p>
        ) : (
          <Suspense>
            <Plot {...props} />
          </Suspense>
        )}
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
