import { EyeOff, Pencil } from 'lucide-react';
import { useState, type CSSProperties, type ReactNode } from 'react';
import { ToggleButton } from 'react-aria-components';
import type { OpenDataset } from '../../state/dataset';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { Button } from '../../ui/button';
import { viewOf } from '../../tasks/views';
import { Card } from '../../ui/card';
import { Dialog } from '../../ui/dialog';
import { Menu } from '../../ui/menu';
import { SearchField, TextField } from '../../ui/forms/text-field';
import { formatCount } from '../../utilities/format';
import { edit } from './editing';

const MOST_SHOWN = 30;

function RenameDialog({
  name,
  classes,
  onClose,
}: {
  name: string;
  classes: readonly string[];
  onClose: () => void;
}): ReactNode {
  const [text, setText] = useState(name);
  const to = text.trim();
  const isChange = to !== '' && to !== name;
  const merges = isChange && classes.includes(to);
  return (
    <Dialog title={`Rename or merge ${name}`} onClose={onClose}>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (isChange) edit({ kind: 'rename-class', from: name, to });
          onClose();
        }}
      >
        <TextField
          label="New name"
          description="The name of another class merges the two."
          autoFocus
          value={text}
          onChange={setText}
        />
        <div className="row modal-actions">
          <Button type="submit" variant="primary" isDisabled={!isChange}>
            {merges ? 'Merge' : 'Rename'}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}

interface ClassListProps {
  dataset: OpenDataset;
  selected?: string;
  onSelect: (name?: string) => void;
}

/** The classes with their sizes. Each filters the grid, and can be renamed, merged or excluded. */
export function ClassList({ dataset: { classes, classCounts, task }, selected, onSelect }: ClassListProps): ReactNode {
  const [search, setSearch] = useState('');
  const [renaming, setRenaming] = useState<string>();
  const largest = classCounts.reduce((most, count) => Math.max(most, count), 1);
  const found = [...classes.keys()].filter((label) =>
    classes[label].toLowerCase().includes(search.trim().toLowerCase()),
  );
  return (
    <Card title="Classes" description={`${viewOf(task).counted} in each`}>
      {(classes.length > 12 || search) && <SearchField label="Search classes" value={search} onChange={setSearch} />}
      <ul className="class-list">
        {found.slice(0, MOST_SHOWN).map((label) => {
          const name = classes[label];
          const style = { '--share': classCounts[label] / largest, '--color': seriesColor(label) } as CSSProperties;
          return (
            <li key={name}>
              <ToggleButton
                className="class-filter"
                style={style}
                isSelected={name === selected}
                onChange={(on) => onSelect(on ? name : undefined)}
              >
                <Swatch color={seriesColor(label)} />
                <span className="truncate" title={name}>
                  {name}
                </span>
                <span className="muted small numeric">{formatCount(classCounts[label])}</span>
              </ToggleButton>
              <Menu
                label={`Edit ${name}`}
                actions={[
                  { label: 'Rename or merge', icon: Pencil, onAction: () => setRenaming(name) },
                  { label: 'Exclude', icon: EyeOff, onAction: () => edit({ kind: 'exclude-class', name }) },
                ]}
              />
            </li>
          );
        })}
      </ul>
      {found.length > MOST_SHOWN && (
        <p className="muted small">Search to find the other {formatCount(found.length - MOST_SHOWN)}.</p>
      )}
      {renaming !== undefined && (
        <RenameDialog name={renaming} classes={classes} onClose={() => setRenaming(undefined)} />
      )}
    </Card>
  );
}
