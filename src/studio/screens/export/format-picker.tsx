import type { ReactNode } from 'react';
import { Radio, RadioGroup } from 'react-aria-components';
import type { ExportFormat, ExportFormatName } from '../../../index';

interface FormatPickerProps {
  formats: ExportFormat[];
  value: ExportFormatName;
  isDisabled: boolean;
  onChange: (name: ExportFormatName) => void;
}

export function FormatPicker({ formats, onChange, ...props }: FormatPickerProps): ReactNode {
  return (
    <RadioGroup
      {...props}
      aria-label="Format"
      className="export-formats"
      onChange={(name) => onChange(name as ExportFormatName)}
    >
      {formats.map(({ name, title, description }) => (
        <Radio key={name} value={name} className="export-format">
          <strong>{title}</strong>
          <span className="muted small">{description}</span>
        </Radio>
      ))}
    </RadioGroup>
  );
}
