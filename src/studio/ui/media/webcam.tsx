import { useEffect, useState, type CSSProperties, type ReactNode, type RefObject } from 'react';
import { messageOf } from '../../../common/errors';
import { Notice } from '../feedback/notice';
import { BoxLayer, type DrawnBox } from './image';

const PROBLEMS: Record<string, string> = {
  NotAllowedError: 'This page may not use the camera. Allow it in the address bar, then try again.',
  NotFoundError: 'No camera was found.',
  NotReadableError: 'Another program is using the camera.',
};

async function openCamera(): Promise<MediaStream> {
  if (!navigator.mediaDevices) throw new Error('The camera needs a page served over HTTPS or from localhost.');
  return navigator.mediaDevices.getUserMedia({ video: { facingMode: 'environment' } });
}

interface WebcamProps {
  /** Pass the same element to `captureFrame`. */
  videoRef: RefObject<HTMLVideoElement | null>;
  /** Called once frames can be captured. */
  onReady?: () => void;
  boxes?: readonly DrawnBox[];
}

/** The live camera, which is on for as long as this is rendered. */
export function Webcam({ videoRef, onReady, boxes = [] }: WebcamProps): ReactNode {
  const [problem, setProblem] = useState<string>();
  const [size, setSize] = useState({ width: 640, height: 480 });
  useEffect(() => {
    const opening = openCamera();
    opening.then(
      (stream) => videoRef.current && (videoRef.current.srcObject = stream),
      (error: Error) => setProblem(PROBLEMS[error.name] ?? messageOf(error)),
    );
    return () => {
      opening.then(
        (stream) => stream.getTracks().forEach((track) => track.stop()),
        () => undefined,
      );
    };
  }, [videoRef]);

  if (problem) return <Notice tone="warning">{problem}</Notice>;
  return (
    <span className="image" style={{ '--ratio': size.width / size.height } as CSSProperties}>
      <video
        ref={videoRef}
        aria-label="Camera"
        autoPlay
        muted
        playsInline
        onLoadedData={({ currentTarget }) => {
          setSize({ width: currentTarget.videoWidth, height: currentTarget.videoHeight });
          onReady?.();
        }}
      />
      <BoxLayer boxes={boxes} {...size} />
    </span>
  );
}

/** The camera's current frame as a JPEG. */
export function captureFrame(video: HTMLVideoElement): Promise<Blob> {
  const canvas = new OffscreenCanvas(video.videoWidth, video.videoHeight);
  canvas.getContext('2d')!.drawImage(video, 0, 0);
  return canvas.convertToBlob({ type: 'image/jpeg', quality: 0.92 });
}
