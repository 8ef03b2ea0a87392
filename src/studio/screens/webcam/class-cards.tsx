import { Plus, Trash2 } from 'lucide-react';
import { useMemo, useRef, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useAnnotations } from '../../state/annotations';
import { changeEdits } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import type { Camera } from '../../tasks/task-view';
import { Button, IconButton } from '../../ui/button';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { TextField } from '../../ui/forms/text-field';
import { addImages, edit, recordingOf } from '../data/editing';
import { FrameStrip } from './frame-strip';
import { RecordButton } from './record-button';

interface ClassCardProps {
  /** Of the class, or of a card that has no images yet and so is no class. */
  name: string;
  index: number;
  paths: readonly string[];
  taken: readonly string[];
  camera: Camera;
  onRenamed: (name: string) => void;
  onRemoved: () => void;
}

function ClassCard({ name, index, paths, taken, camera, onRenamed, onRemoved }: ClassCardProps): ReactNode {
  const [text, setText] = useState(name);
  const typed = text.trim();
  const error =
    typed === ''
      ? 'Name the class.'
      : typed !== name && taken.includes(typed)
        ? 'Another class has this name.'
        : undefined;
  const renaming = useRef<Promise<void>>(undefined);
  // Leaving the field renames, and so does recording: frames never go to a name that is no longer shown.
  const rename = async (): Promise<void> => {
    if (error || typed === name || renaming.current) return renaming.current;
    const isClass = useAnnotations.getState().classes.includes(name);
    onRenamed(typed);
    if (!isClass) return;
    renaming.current = changeEdits((edits) => [...edits, { kind: 'rename-class', from: name, to: typed }]);
    await renaming.current.finally(() => (renaming.current = undefined));
  };
  const record = async (frames: Promise<Blob[]>): Promise<void> => {
    await rename();
    await addImages(recordingOf(await frames), [typed]);
  };
  return (
    <section className="card stack tight" aria-label={name}>
      <div className="class-card-head">
        <Swatch color={seriesColor(index)} />
        <TextField
          label={`Name of class ${index + 1}`}
          hideLabel
          value={text}
          error={error}
          onChange={setText}
          onBlur={() => rename().catch(reportError)}
        />
        <IconButton icon={Trash2} label={`Remove ${name}`} onPress={onRemoved} />
      </div>
      <div className="row">
        <RecordButton
          camera={camera}
          isDisabled={error !== undefined}
          onRecorded={(frames) => record(frames).catch(reportError)}
        />
        <span className="muted small" role="status">
          {counted(paths.length, 'image')}
        </span>
      </div>
      <FrameStrip paths={paths} />
    </section>
  );
}

/** A card for each class, with its name, its newest images and its own button to record. */
export function ClassCards({ camera }: { camera: Camera }): ReactNode {
  const { images, classes } = useAnnotations();
  const byClass = useMemo(() => {
    const pairs = [...images.values()].flatMap(
      ({ path, annotation }) => annotation?.labels.map((label) => ({ path, label })) ?? [],
    );
    return Map.groupBy(pairs, ({ label }) => label);
  }, [images]);
  const unusedName = (names: readonly string[]): string => {
    for (let number = names.length + 1; ; number++) if (!names.includes(`Class ${number}`)) return `Class ${number}`;
  };
  // A card keeps its key through renaming, or its button would be replaced while it is held.
  const [cards, setCards] = useState(() => {
    const names = [...classes];
    while (names.length < 2) names.push(unusedName(names));
    return names.map((name, key) => ({ name, key }));
  });
  const names = cards.map(({ name }) => name);
  const remove = (name: string): void => {
    if (classes.includes(name)) edit({ kind: 'exclude-class', name });
    setCards(cards.filter((card) => card.name !== name));
  };
  return (
    <div className="stack">
      {cards.map(({ name, key }, index) => (
        <ClassCard
          key={key}
          {...{ name, index, camera }}
          taken={names}
          paths={byClass.get(name)?.map(({ path }) => path) ?? []}
          onRenamed={(next) => setCards((all) => all.map((card) => (card.key === key ? { key, name: next } : card)))}
          onRemoved={() => remove(name)}
        />
      ))}
      <Button
        icon={Plus}
        onPress={() =>
          setCards([...cards, { name: unusedName(names), key: Math.max(-1, ...cards.map(({ key }) => key)) + 1 }])
        }
      >
        Add a class
      </Button>
    </div>
  );
}
