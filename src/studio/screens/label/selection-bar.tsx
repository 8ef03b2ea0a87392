import { EyeOff, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatCount } from '../../utilities/format';
import { Button, IconButton } from '../../ui/button';
import { edit } from '../data/editing';

interface SelectionBarProps {
  selected: ReadonlySet<string>;
  onUnlabel: () => void;
  onClear: () => void;
}

/** What can be done with the selected images, besides giving them a class. */
export function SelectionBar({ selected, onUnlabel, onClear }: SelectionBarProps): ReactNode {
  const exclude = (): void => {
    edit([...selected].map((file) => ({ kind: 'exclude-image', file })));
    onClear();
  };
  return (
    <>
      <strong role="status">{formatCount(selected.size)} selected</strong>
      <Button onPress={onUnlabel}>Remove labels</Button>
      <Button icon={EyeOff} onPress={exclude}>
        Exclude
      </Button>
      <IconButton icon={X} label="Clear the selection" onPress={onClear} />
    </>
  );
}
