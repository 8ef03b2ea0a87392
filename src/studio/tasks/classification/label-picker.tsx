import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { ToggleButton } from 'react-aria-components';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { Button } from '../../ui/button';
import { TextField } from '../../ui/forms/text-field';
import type { ClassPickerProps } from '../task-view';

const MOST_SHOWN = 24;

/** Chooses among the classes, or names a new one. */
export function LabelPicker({ classes, multiple, value, onChange, onType }: ClassPickerProps): ReactNode {
  const [text, setText] = useState('');
  const typed = text.trim();
  const found = classes.filter((name) => name.toLowerCase().includes(typed.toLowerCase())).slice(0, MOST_SHOWN);
  const choose = (name: string): void => {
    setText('');
    if (!value.includes(name)) onChange(multiple ? [...value, name] : [name]);
  };
  return (
    <form
      className="stack tight"
      onSubmit={(event) => {
        event.preventDefault();
        if (typed) choose(typed);
      }}
    >
      <TextField label="Find or name a class" value={text} onChange={(next) => (setText(next), onType?.())} />
      <div className="row" role="group" aria-label="Classes">
        {[...new Set([...found, ...value])].map((name) => (
          <ToggleButton
            key={name}
            className="label-chip"
            isSelected={value.includes(name)}
            onChange={(on) => (on ? choose(name) : multiple && onChange(value.filter((other) => other !== name)))}
          >
            <Swatch color={seriesColor(classes.includes(name) ? classes.indexOf(name) : classes.length)} />
            <span className="truncate">{name}</span>
          </ToggleButton>
        ))}
        {typed && !classes.includes(typed) && (
          <Button type="submit" size="small" icon={Plus}>
            New class
          </Button>
        )}
      </div>
    </form>
  );
}
