import { Plus, Redo2, Undo2 } from 'lucide-react';
import { useMemo, useState, type DragEvent, type ReactNode } from 'react';
import { addClass, redo, undo, useAnnotations } from '../../state/annotations';
import { IconButton } from '../../ui/button';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { TextField } from '../../ui/forms/text-field';
import { formatCount } from '../../utilities/format';
import { useShortcuts } from '../../utilities/use-shortcuts';
import { DRAGGED_IMAGES } from './tile-grid';
import './label.css';

const KEYS = [...'1234567890'];

interface ClassPanelProps {
  /** By a click or a number key; with `paths` when images are dragged to the class. */
  onChoose: (name: string, paths?: string[]) => void;
  onAdded?: (name: string) => void;
  /** The class that new boxes get. */
  active?: string;
  inDialog?: boolean;
}

function NewClass({ onAdded }: Pick<ClassPanelProps, 'onAdded'>): ReactNode {
  const [text, setText] = useState('');
  const name = text.trim();
  return (
    <form
      className="new-class"
      onSubmit={(event) => {
        event.preventDefault();
        if (!name) return;
        addClass(name);
        setText('');
        onAdded?.(name);
      }}
    >
      <TextField label="New class" hideLabel placeholder="New class" value={text} onChange={setText} />
      <IconButton type="submit" icon={Plus} label="Add the class" isDisabled={!name} />
    </form>
  );
}

/** The classes with their number keys and counts, and undo. */
export function ClassPanel({ onChoose, onAdded, active, inDialog }: ClassPanelProps): ReactNode {
  const { images, classes, undoable, redoable } = useAnnotations();
  const [target, setTarget] = useState<string>();
  const counts = useMemo(() => {
    const tally = new Map<string, number>();
    for (const { annotation } of images.values()) {
      for (const name of [...(annotation?.labels ?? []), ...(annotation?.boxes.map(({ label }) => label) ?? [])])
        tally.set(name, (tally.get(name) ?? 0) + 1);
    }
    return tally;
  }, [images]);
  const numbered = classes.slice(0, KEYS.length).map((name, index) => [KEYS[index], () => onChoose(name)]);
  useShortcuts({ ...Object.fromEntries(numbered), 'Mod+z': undo, 'Mod+Shift+z': redo, 'Mod+y': redo }, { inDialog });
  const dragOver = (event: DragEvent, name: string): void => {
    if (!event.dataTransfer.types.includes(DRAGGED_IMAGES)) return;
    event.preventDefault();
    setTarget(name);
  };
  const drop = ({ dataTransfer }: DragEvent, name: string): void => {
    setTarget(undefined);
    if (dataTransfer.types.includes(DRAGGED_IMAGES)) onChoose(name, JSON.parse(dataTransfer.getData(DRAGGED_IMAGES)));
  };
  return (
    <section className="class-panel" aria-label="Classes">
      <div className="class-keys">
        {classes.map((name, index) => (
          <button
            key={name}
            type="button"
            aria-keyshortcuts={KEYS[index]}
            aria-pressed={active === undefined ? undefined : active === name}
            data-target={target === name || undefined}
            // The focus stays with the images, so that Enter does not repeat this.
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => onChoose(name)}
            onDragOver={(event) => dragOver(event, name)}
            onDragLeave={() => setTarget(undefined)}
            onDrop={(event) => drop(event, name)}
          >
            <kbd aria-hidden>{KEYS[index]}</kbd>
            <Swatch color={seriesColor(index)} />
            <span className="truncate">{name}</span>
            <span className="muted small numeric">{formatCount(counts.get(name) ?? 0)}</span>
          </button>
        ))}
      </div>
      <div className="class-tools">
        <NewClass onAdded={onAdded} />
        <IconButton icon={Undo2} label="Undo" isDisabled={undoable.length === 0} onPress={undo} />
        <IconButton icon={Redo2} label="Redo" isDisabled={redoable.length === 0} onPress={redo} />
      </div>
    </section>
  );
}
