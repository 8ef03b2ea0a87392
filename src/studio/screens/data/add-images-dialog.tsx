import { Camera, ClipboardPaste, FileImage } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { messageOf } from '../../../common/errors';
import type { OpenDataset } from '../../state/dataset';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { FileButton } from '../../ui/forms/file-button';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Webcam } from '../../ui/media/webcam';
import { addImages, recordingOf, type NewImage } from './editing';
import { viewOf } from '../../tasks/views';
import { RecordButton } from './record-button';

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
  return (await Promise.all(blobs)).map((blob) => ({ blob, name: 'pasted' }));
}

function describeFailures([first, ...others]: unknown[]): string {
  const rest = others.length > 0 ? ` ${counted(others.length, 'other image')} could not be read either.` : '';
  return messageOf(first) + rest;
}

interface AddImagesProps {
  dataset: OpenDataset;
  /** Dropped or pasted images that wait for their class. */
  waiting: NewImage[];
  onTaken: () => void;
  onClose: () => void;
}

/** Adds training images from the webcam, the clipboard or files. */
export function AddImagesDialog({ dataset, waiting, onTaken, onClose }: AddImagesProps): ReactNode {
  const { classes, classCounts, multiLabel, task } = dataset;
  const [labels, setLabels] = useState<string[]>([]);
  const [camera, setCamera] = useState<'off' | 'starting' | 'on'>('off');
  const [added, setAdded] = useState(0);
  const [error, setError] = useState<unknown>();
  const video = useRef<HTMLVideoElement>(null);
  const { ClassPicker, unlabelledNote } = viewOf(task);
  const needsClass = ClassPicker !== undefined && !multiLabel && labels.length === 0;

  const add = async (pending: NewImage[] | Promise<NewImage[]>): Promise<void> => {
    setError(undefined);
    try {
      const images = await pending;
      const failures = await addImages(images, labels);
      setAdded((count) => count + images.length - failures.length);
      if (failures.length > 0) setError(new Error(describeFailures(failures)));
    } catch (failure) {
      setError(failure);
    }
  };
  const addFrames = (frames: Promise<Blob[]>): Promise<void> => add(frames.then(recordingOf));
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
      {ClassPicker && <ClassPicker classes={classes} multiple={multiLabel} value={labels} onChange={setLabels} />}
      {camera !== 'off' && (
        <div className="camera-stage">
          <Webcam videoRef={video} onReady={() => setCamera('on')} />
        </div>
      )}
      {camera === 'on' && (
        <p className="muted small">Hold the button to take several, and move the subject meanwhile.</p>
      )}
      <div className="row">
        {camera === 'off' ? (
          <Button icon={Camera} onPress={() => setCamera('starting')}>
            Webcam
          </Button>
        ) : (
          <RecordButton
            isDisabled={needsClass}
            isPending={camera === 'starting'}
            videoRef={video}
            onRecorded={addFrames}
          />
        )}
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
