import type { ReactNode } from 'react';
import { Label, Text } from 'react-aria-components';
import './field.css';

/** What every form control accepts. */
export interface FieldProps<Value> {
  label: string;
  /** Keeps the label for screen readers only. */
  hideLabel?: boolean;
  /** One line that explains the option. */
  description?: string;
  value: Value;
  onChange: (value: Value) => void;
  isDisabled?: boolean;
}

/** One of the values that a control offers. */
export interface Choice<Value extends string> {
  value: Value;
  label: string;
}

/** Puts a control between its label and its description. */
export function FieldParts({
  label,
  hideLabel,
  description,
  children,
}: Pick<FieldProps<never>, 'label' | 'hideLabel' | 'description'> & { children: ReactNode }): ReactNode {
  return (
    <>
      <Label className={hideLabel ? 'visually-hidden' : 'field-label'}>{label}</Label>
      {children}
      {description && (
        <Text slot="description" className="field-description">
          {description}
        </Text>
      )}
    </>
  );
}
