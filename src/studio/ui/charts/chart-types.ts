import type { Point } from '../../utilities/curves';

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
