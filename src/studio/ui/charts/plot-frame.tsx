import type { ReactNode } from 'react';
import { usePlotArea, useXAxisScale, useYAxisScale } from 'recharts';
import { spacedLabels, type AxisLabel } from '../../utilities/axis';
import type { LineChartProps } from './line-chart';

interface PlotFrameProps extends Required<Pick<LineChartProps, 'markers' | 'formatX' | 'formatY'>> {
  xTicks: number[];
  yTicks: number[];
}

const LABEL_GAP = 8;
const LINE_HEIGHT = 14;
const CHARACTER_WIDTH = 7;

const widthOf = (text: string): number => text.length * CHARACTER_WIDTH;

/** A chart's grid, labels and markers. recharts' own lay out the page once for each label, to measure it. */
export function PlotFrame({ xTicks, yTicks, markers, formatX, formatY }: PlotFrameProps): ReactNode {
  const [area, scaleX, scaleY] = [usePlotArea(), useXAxisScale(), useYAxisScale()];
  if (!area || !scaleX || !scaleY) return null;
  const [right, bottom] = [area.x + area.width, area.y + area.height];
  const across = (x: number, text: string): AxisLabel => {
    const size = widthOf(text);
    return { text, size, at: Math.min(scaleX(x) ?? 0, right + LABEL_GAP - size / 2) };
  };
  const rows = spacedLabels(yTicks.map((y) => ({ text: formatY(y), size: LINE_HEIGHT, at: scaleY(y) ?? 0 })));
  const columns = spacedLabels(xTicks.map((x) => across(x, formatX(x))));
  return (
    <g className="chart-frame">
      {rows.map(({ text, at }, index) => (
        <g key={index}>
          <line x1={area.x} x2={right} y1={at} y2={at} />
          <text x={area.x - LABEL_GAP} y={at} textAnchor="end" dominantBaseline="central">
            {text}
          </text>
        </g>
      ))}
      {columns.map(({ text, at }, index) => (
        <text key={index} x={at} y={bottom + LABEL_GAP} dominantBaseline="hanging">
          {text}
        </text>
      ))}
      {markers.map(({ x, label }) => (
        <g key={label} className="chart-marker">
          <line x1={scaleX(x)} x2={scaleX(x)} y1={area.y} y2={bottom} />
          <text x={across(x, label).at} y={area.y - LABEL_GAP}>
            {label}
          </text>
        </g>
      ))}
    </g>
  );
}
