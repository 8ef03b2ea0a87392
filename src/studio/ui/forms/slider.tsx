import type { ReactNode } from 'react';
import { Label, Slider as AriaSlider, SliderOutput, SliderThumb, SliderTrack } from 'react-aria-components';
import type { FieldProps } from './field';
import './field.css';

interface SliderProps extends Omit<FieldProps<number>, 'hideLabel' | 'description'> {
  max?: number;
}

/** Hundredths from 0 to `max`, by default 1. */
export function Slider({ label, max = 1, ...props }: SliderProps): ReactNode {
  return (
    <AriaSlider {...props} className="slider" maxValue={max} step={0.01}>
      <Label className="field-label">{label}</Label>
      <SliderTrack className="slider-track">
        {({ state }) => (
          <>
            <span className="slider-fill" style={{ width: `${state.getThumbPercent(0) * 100}%` }} />
            <SliderThumb className="slider-thumb" />
          </>
        )}
      </SliderTrack>
      <SliderOutput className="slider-value numeric small muted" />
    </AriaSlider>
  );
}
