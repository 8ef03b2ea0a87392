import { Camera } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode, type RefObject } from 'react';
import { counted } from '../../../common/counted';
import { Button } from '../../ui/button';
import { captureFrame } from '../../ui/media/webcam';

/** A click is over before the first repeat. Frames any closer together would be near copies. */
const FIRST_REPEAT_MS = 500;
const REPEAT_MS = 250;

interface RecordButtonProps {
  videoRef: RefObject<HTMLVideoElement | null>;
  isDisabled: boolean;
  /** While the camera starts. */
  isPending: boolean;
  onRecorded: (frames: Promise<Blob[]>) => void;
}

/** Takes an image when pressed, and more while it is held. It takes the focus of the button that it replaces. */
export function RecordButton({ videoRef, onRecorded, ...state }: RecordButtonProps): ReactNode {
  const [count, setCount] = useState(0);
  const frames = useRef<Promise<Blob>[]>([]);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);

  const take = (wait: number): void => {
    setCount(frames.current.push(captureFrame(videoRef.current!)));
    timer.current = setTimeout(take, wait, REPEAT_MS);
  };
  const release = (): void => {
    clearTimeout(timer.current);
    setCount(0);
    onRecorded(Promise.all(frames.current.splice(0)));
  };
  return (
    <Button
      {...state}
      autoFocus
      icon={Camera}
      variant="primary"
      onPressStart={() => take(FIRST_REPEAT_MS)}
      onPressEnd={release}
    >
      <span className="record-label numeric">{count > 1 ? counted(count, 'image') : 'Take an image'}</span>
    </Button>
  );
}
