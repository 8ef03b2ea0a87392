import type { ReactNode } from 'react';
import { Label, Slider as AriaSlider, SliderOutput, SliderThumb, SliderTrack } from 'react-aria-components';
import type { FieldProps } from './field';
import './field.css';

interface SliderProps extends Omit<FieldProps<number>, 'hideLabel' | 'description'> {
  min?: number;
  max?: number;
  step?: number;
}

/** A number in a range, by default 0 to 1. */
export function Slider({ label, min = 0, max = 1, step = 0.01, ...props }: SliderProps): ReactNode {
  return (
    <AriaSlider {...props} className="slider" minValue={min} maxValue={max} step={step}>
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
