import type { ReactNode } from 'react';
import type { Preprocessing } from '../../../index';
import { NumberField } from '../../ui/forms/number-field';
import { ParsedField, type ParsedFieldProps } from '../../ui/forms/parsed-field';

type Channels = Preprocessing['mean'];

function parseChannels(text: string): Channels {
  const values = text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(Number);
  if (values.length !== 3 || !values.every(Number.isFinite)) throw new Error('Give three numbers: red, green, blue.');
  return values as Channels;
}

interface PreprocessingProps {
  suggested: Preprocessing;
  /** What the user has changed. */
  value: Partial<Preprocessing>;
  onChange: (value: Partial<Preprocessing>) => void;
}

/** How a model's images were prepared. An empty field takes the suggestion that it shows. */
export function PreprocessingFields({ suggested, value, onChange }: PreprocessingProps): ReactNode {
  const field = <Name extends keyof Preprocessing>(
    name: Name,
  ): Omit<ParsedFieldProps<Preprocessing[Name]>, 'label' | 'parse' | 'format'> => ({
    value: value[name],
    placeholder: [suggested[name]].flat().join(', '),
    onChange: (next: Preprocessing[Name] | undefined) => onChange({ ...value, [name]: next }),
  });
  const channels = { parse: parseChannels, format: (values: Channels) => values.join(', ') };
  return (
    <div className="stack tight">
      <p className="muted small">Give these as they were in training. The usual ones for this model are shown.</p>
      <div className="columns model-question">
        <NumberField label="Image size" integer min={8} {...field('imageSize')} />
        <NumberField label="Crop share" min={0} max={1} {...field('cropPct')} />
        <ParsedField label="Channel means" {...channels} {...field('mean')} />
        <ParsedField label="Channel deviations" {...channels} {...field('std')} />
      </div>
    </div>
  );
}
