import { Camera, ClipboardPaste, FileImage } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { OpenDataset } from '../../state/dataset';
import { goTo } from '../../state/navigation';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { FileButton } from '../../ui/forms/file-button';
import { ErrorNotice } from '../../ui/feedback/notice';
import { addImages, type NewImage } from './editing';
import { viewOf } from '../../tasks/views';

async function readClipboard(): Promise<NewImage[]> {
  const items = await navigator.clipboard.read().catch(() => {
    throw new Error('This page may not read the clipboard. Press Ctrl+V or ⌘V instead.');
  });
  const blobs = items.flatMap((item) =>
    item.types
      .filter((type) => type.startsWith('image/'))
      .slice(0, 1)
      .map((type) => item.getType(type)),
  );
  if (blobs.length === 0) throw new Error('The clipboard holds no image.');
  return (await Promise.all(blobs)).map((blob, index) => ({
    blob,
    name: `pasted-${index + 1}.${blob.type.slice('image/'.length)}`,
  }));
}

function describeFailures([first, ...others]: string[]): string {
  const rest = others.length > 0 ? ` ${counted(others.length, 'other image')} could not be read either.` : '';
  return first + rest;
}

interface AddImagesProps {
  dataset: OpenDataset;
  /** Dropped or pasted images that wait for their class. */
  waiting: NewImage[];
  onTaken: () => void;
  onClose: () => void;
}

/** Adds training images from the clipboard or files. */
export function AddImagesDialog({ dataset, waiting, onTaken, onClose }: AddImagesProps): ReactNode {
  const { classes, classCounts, multiLabel, task } = dataset;
  const [labels, setLabels] = useState<string[]>([]);
  const [added, setAdded] = useState(0);
  const [error, setError] = useState<unknown>();
  const { ClassPicker, unlabelledNote } = viewOf(task);
  const needsClass = ClassPicker !== undefined && !multiLabel && labels.length === 0;

  const add = async (pending: NewImage[] | Promise<NewImage[]>): Promise<void> => {
    setError(undefined);
    try {
      const images = await pending;
      const failures = await addImages(images, ClassPicker && labels);
      setAdded((count) => count + images.length - failures.length);
      if (failures.length > 0) setError(new Error(describeFailures(failures)));
    } catch (failure) {
      setError(failure);
    }
  };
  const size =
    labels.length === 1 ? ` ${labels[0]} has ${counted(classCounts[classes.indexOf(labels[0])] ?? 0, 'image')}.` : '';
  const actions =
    waiting.length > 0 ? (
      <Button
        variant="primary"
        isDisabled={needsClass}
        onPress={() => {
          onTaken();
          void add(waiting);
        }}
      >
        Add {counted(waiting.length, 'image')}
      </Button>
    ) : (
      <Button onPress={onClose}>Done</Button>
    );

  return (
    <Dialog title="Add images" actions={actions} onClose={onClose}>
      {unlabelledNote && <p className="muted">{unlabelledNote}</p>}
      {ClassPicker && (
        <ClassPicker
          classes={classes}
          multiple={multiLabel}
          value={labels}
          onChange={setLabels}
          onType={() => multiLabel || setLabels([])}
        />
      )}
      <div className="row">
        <Button icon={Camera} onPress={() => goTo('webcam')}>
          Webcam
        </Button>
        <Button icon={ClipboardPaste} isDisabled={needsClass} onPress={() => add(readClipboard())}>
          Paste
        </Button>
        <FileButton
          pick="files"
          accept="image/*,.heic,.heif"
          icon={FileImage}
          isDisabled={needsClass}
          onPick={(files) => add(files.map(({ file, path }) => ({ blob: file, name: path })))}
        >
          Files
        </FileButton>
      </div>
      {error !== undefined && <ErrorNotice error={error} />}
      <p className="muted small" role="status">
        {needsClass ? 'Choose their class first.' : `Added ${counted(added, 'image')}.${size}`}
      </p>
    </Dialog>
  );
}
