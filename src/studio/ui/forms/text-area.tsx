import type { ReactNode } from 'react';
import { TextArea as AriaTextArea, TextField } from 'react-aria-components';
import { FieldParts, type FieldProps } from './field';

/** Several lines of text. */
export function TextArea({ label, hideLabel, description, ...props }: FieldProps<string>): ReactNode {
  return (
    <TextField {...props} className="field">
      <FieldParts label={label} hideLabel={hideLabel} description={description}>
        <AriaTextArea className="control" rows={5} spellCheck={false} />
      </FieldParts>
    </TextField>
  );
}
