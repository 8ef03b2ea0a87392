import { Search } from 'lucide-react';
import type { ReactNode } from 'react';
import { FieldError, Input, SearchField as AriaSearchField, TextField as AriaTextField } from 'react-aria-components';
import { FieldParts, type FieldProps } from './field';

export interface TextFieldProps extends FieldProps<string> {
  placeholder?: string;
  type?: 'text' | 'url' | 'password';
  error?: string;
  autoFocus?: boolean;
  onBlur?: () => void;
}

/** A line of text. */
export function TextField({ label, hideLabel, description, placeholder, error, ...props }: TextFieldProps): ReactNode {
  return (
    <AriaTextField {...props} className="field" isInvalid={Boolean(error)} validationBehavior="aria" autoComplete="off">
      <FieldParts label={label} hideLabel={hideLabel} description={error ? undefined : description}>
        <Input className="control" placeholder={placeholder} spellCheck={false} />
      </FieldParts>
      <FieldError className="field-error">{error}</FieldError>
    </AriaTextField>
  );
}

/** A filter box; Escape clears it. */
export function SearchField({
  label,
  placeholder,
  ...props
}: Pick<TextFieldProps, 'label' | 'placeholder' | 'value' | 'onChange'>): ReactNode {
  return (
    <AriaSearchField {...props} aria-label={label} className="search-field">
      <Search size={16} aria-hidden />
      <Input className="control" placeholder={placeholder ?? label} spellCheck={false} />
    </AriaSearchField>
  );
}
