import { Check } from 'lucide-react';
import { useId, type ReactNode } from 'react';
import { Checkbox as AriaCheckbox, Switch as AriaSwitch } from 'react-aria-components';
import type { FieldProps } from './field';
import './field.css';

/** A setting that is on or off. */
export function Switch({ label, description, value, ...props }: Omit<FieldProps<boolean>, 'hideLabel'>): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <AriaSwitch {...props} className="toggle" isSelected={value} aria-describedby={description && id}>
        <span className="switch-track" />
        {label}
      </AriaSwitch>
      {description && (
        <span id={id} className="field-description">
          {description}
        </span>
      )}
    </div>
  );
}

/** Marks one item of several. */
export function Checkbox({ label, hideLabel, value, ...props }: Omit<FieldProps<boolean>, 'description'>): ReactNode {
  return (
    <AriaCheckbox {...props} className="toggle" isSelected={value}>
      <span className="checkbox-box">{value && <Check size={13} strokeWidth={3} aria-hidden />}</span>
      <span className={hideLabel ? 'visually-hidden' : undefined}>{label}</span>
    </AriaCheckbox>
  );
}
