import type { ReactNode } from 'react';
import { parse, stringify } from 'yaml';
import { useDraft } from '../../state/draft';
import { NumberField } from '../../ui/forms/number-field';
import { ParsedField } from '../../ui/forms/parsed-field';
import { Select } from '../../ui/forms/select';
import { Switch } from '../../ui/forms/switch';
import type { Option } from '../../tasks/option-types';
import { setOption, valueAt } from './option-values';

/** A map may be typed without its braces. */
function parseYaml(text: string): unknown {
  try {
    return parse(/^[^[{]*:\s/.test(text) ? `{${text}}` : text, { logLevel: 'error' }) ?? undefined;
  } catch {
    throw new Error('Write it as name: value, or as a [list], and close every bracket.');
  }
}

function formatYaml(value: unknown): string {
  const line = stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();
  return line.replace(/^\{(.*)\}$/s, '$1');
}

/** One option's widget. `resolved` is the whole config with its defaults, which show wherever nothing is set. */
export function OptionField({ option, resolved }: { option: Option; resolved: object }): ReactNode {
  const { path, label, description, control } = option;
  const own = useDraft((state) => valueAt(state.draft, path));
  const effective = own === undefined ? valueAt(resolved, path) : own;
  const shared = { label, description, onChange: (value: unknown) => setOption(path, value) };
  const placeholder = effective === undefined ? option.placeholder : formatYaml(effective);

  switch (control.kind) {
    case 'number':
      return <NumberField {...shared} {...control} placeholder={placeholder} value={own as number | undefined} />;
    case 'text':
      return <ParsedField {...shared} placeholder={placeholder} value={own} parse={String} format={String} />;
    case 'yaml':
      return <ParsedField {...shared} placeholder={placeholder} value={own} parse={parseYaml} format={formatYaml} />;
    case 'switch':
      return <Switch {...shared} value={Boolean(effective)} />;
    case 'group':
      return <Switch {...shared} value={Boolean(own)} onChange={(on) => setOption(path, on ? {} : undefined)} />;
    case 'choice': {
      // A config file may use a spelling that the list lacks.
      const isListed = control.choices.some(([value]) => value === effective);
      const choices =
        isListed || effective === undefined
          ? control.choices
          : [...control.choices, [effective, String(effective)] as const];
      return (
        <Select
          {...shared}
          choices={choices.map(([value, name]) => ({ value: String(value), label: name }))}
          value={String(effective)}
          onChange={(key) => setOption(path, choices.find(([value]) => String(value) === key)![0])}
        />
      );
    }
  }
}
