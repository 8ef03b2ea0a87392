import type { ReactNode } from 'react';
import { parseNumber, type NumberLimits } from '../../utilities/parse-number';
import { ParsedField, type ParsedFieldProps } from './parsed-field';

/** A number that may be typed as `1e-4`, which react-aria's own number field refuses. */
export function NumberField({
  min,
  max,
  integer,
  ...props
}: NumberLimits & Omit<ParsedFieldProps<number>, 'parse' | 'format'>): ReactNode {
  return <ParsedField {...props} parse={(text) => parseNumber(text, { min, max, integer })} format={String} />;
}
