import { Circle } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { Camera } from '../../tasks/task-view';
import { Button } from '../../ui/button';
import { captureFrame } from '../../utilities/capture-frame';

/** A click is over before the first repeat. Frames any closer together would be near copies. */
const FIRST_REPEAT_MS = 500;
const REPEAT_MS = 250;

interface RecordButtonProps {
  camera: Camera;
  isDisabled?: boolean;
  onRecorded: (frames: Promise<Blob[]>) => void;
}

/** Takes an image when pressed, and more while it is held. */
export function RecordButton({
  camera: { video, frame, isReady },
  isDisabled,
  onRecorded,
}: RecordButtonProps): ReactNode {
  const [count, setCount] = useState(0);
  const frames = useRef<Promise<Blob>[]>([]);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);

  const take = (wait: number): void => {
    setCount(frames.current.push(captureFrame(video.current!, frame)));
    timer.current = setTimeout(take, wait, REPEAT_MS);
  };
  const release = (): void => {
    clearTimeout(timer.current);
    setCount(0);
    onRecorded(Promise.all(frames.current.splice(0)));
  };
  return (
    <Button
      icon={Circle}
      isDisabled={isDisabled || !isReady}
      variant={count > 0 ? 'danger' : 'secondary'}
      onPressStart={() => take(FIRST_REPEAT_MS)}
      onPressEnd={release}
    >
      <span className="record-label numeric">{count > 1 ? counted(count, 'image') : 'Hold to record'}</span>
    </Button>
  );
}
