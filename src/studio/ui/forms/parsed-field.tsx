import { useState, type ReactNode } from 'react';
import { messageOf } from '../../../common/errors';
import type { FieldProps } from './field';
import { TextField } from './text-field';

export interface ParsedFieldProps<Value> extends FieldProps<Value | undefined> {
  /** Shown while the field is empty, which means `undefined`. */
  placeholder?: string;
  /** Throws an error that says what was expected. */
  parse: (text: string) => Value;
  format: (value: Value) => string;
}

/** A value typed as text. Only valid values reach `onChange`; leaving the field restores the last of them. */
export function ParsedField<Value>({ value, onChange, parse, format, ...props }: ParsedFieldProps<Value>): ReactNode {
  const [draft, setDraft] = useState<{ text: string; error?: string }>();
  const edit = (text: string): void => {
    try {
      onChange(text.trim() === '' ? undefined : parse(text.trim()));
      setDraft({ text });
    } catch (error) {
      setDraft({ text, error: messageOf(error) });
    }
  };
  return (
    <TextField
      {...props}
      value={draft?.text ?? (value === undefined ? '' : format(value))}
      error={draft?.error}
      onChange={edit}
      onBlur={() => setDraft(undefined)}
    />
  );
}
