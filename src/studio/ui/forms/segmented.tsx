import type { ReactNode } from 'react';
import { Radio, RadioGroup } from 'react-aria-components';
import { FieldParts, type Choice, type FieldProps } from './field';

interface SegmentedProps<Value extends string> extends Omit<FieldProps<Value>, 'value'> {
  value: Value | undefined;
  choices: readonly Choice<Value>[];
}

/** One of two to five values, all in view. */
export function Segmented<Value extends string>({
  label,
  hideLabel,
  description,
  choices,
  onChange,
  ...props
}: SegmentedProps<Value>): ReactNode {
  return (
    <RadioGroup
      {...props}
      value={props.value ?? null}
      className="field"
      orientation="horizontal"
      onChange={(value) => onChange(value as Value)}
    >
      <FieldParts label={label} hideLabel={hideLabel} description={description}>
        <div className="segments">
          {choices.map((choice) => (
            <Radio key={choice.value} value={choice.value} className="segment">
              {choice.label}
            </Radio>
          ))}
        </div>
      </FieldParts>
    </RadioGroup>
  );
}
