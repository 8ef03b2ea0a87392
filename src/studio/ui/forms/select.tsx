import { Check, ChevronDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, ListBox, ListBoxItem, Popover, Select as AriaSelect, SelectValue } from 'react-aria-components';
import { FieldParts, type Choice, type FieldProps } from './field';
import '../overlay.css';

interface SelectProps<Value extends string> extends Omit<FieldProps<Value>, 'value'> {
  value: Value | undefined;
  choices: readonly Choice<Value>[];
  placeholder?: string;
}

/** One of many values. */
export function Select<Value extends string>({
  label,
  hideLabel,
  description,
  value,
  onChange,
  choices,
  ...props
}: SelectProps<Value>): ReactNode {
  return (
    <AriaSelect {...props} className="field" value={value ?? null} onChange={(key) => onChange(key as Value)}>
      <FieldParts label={label} hideLabel={hideLabel} description={description}>
        <Button className="control select-button">
          <SelectValue className="truncate">
            {({ selectedText, defaultChildren }) => selectedText || defaultChildren}
          </SelectValue>
          <ChevronDown size={16} aria-hidden />
        </Button>
      </FieldParts>
      <Popover className="popover" offset={4}>
        <ListBox className="option-list">
          {choices.map((choice) => (
            <ListBoxItem key={choice.value} id={choice.value} textValue={choice.label} className="option">
              <span className="truncate">{choice.label}</span>
              {choice.value === value && <Check size={15} aria-hidden />}
            </ListBoxItem>
          ))}
        </ListBox>
      </Popover>
    </AriaSelect>
  );
}
