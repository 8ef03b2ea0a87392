import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useAnnotations, useAnnotationsLoaded } from '../../state/annotations';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { Loading } from '../../ui/feedback/progress-bar';
import { formatCount } from '../../utilities/format';
import { useShortcuts } from '../../utilities/use-shortcuts';
import { BoxWorkspace } from './box-workspace';
import './box-editor.css';

interface BoxEditorProps {
  /** The images to step through, and the one to begin with. */
  paths: readonly string[];
  first: string;
  onClose: () => void;
}

/** Edits the boxes of one image after another. The canvas library loads with it. */
export default function BoxEditor({ paths, first, onClose }: BoxEditorProps): ReactNode {
  const isLoaded = useAnnotationsLoaded();
  const [index, setIndex] = useState(paths.indexOf(first));
  const [active, setActive] = useState<string>();
  const image = useAnnotations((state) => state.images.get(paths[index]));
  const step = (change: number): void => setIndex((index + change + paths.length) % paths.length);
  useShortcuts({ '[': () => step(-1), ']': () => step(1) }, { inDialog: true });
  const actions = (
    <>
      {paths.length > 1 && (
        <>
          <span className="muted small numeric">
            {formatCount(index + 1)} of {formatCount(paths.length)}
          </span>
          <Button icon={ChevronLeft} aria-label="Previous image" onPress={() => step(-1)} />
          <Button icon={ChevronRight} onPress={() => step(1)}>
            Next image
          </Button>
        </>
      )}
      <Button variant="primary" onPress={onClose}>
        Done
      </Button>
    </>
  );
  return (
    <Dialog wide title={paths[index].replace(/^.*\//, '')} actions={actions} onClose={onClose}>
      {!isLoaded && <Loading label="Reading the labels" />}
      {isLoaded && !image && <p>This image has been excluded from the dataset.</p>}
      {isLoaded && image && <BoxWorkspace key={image.path} image={image} active={active} onActive={setActive} />}
    </Dialog>
  );
}
