import { useEffect, useState, type CSSProperties, type ReactNode, type RefObject } from 'react';
import { messageOf } from '../../../common/errors';
import { openCamera, useCamera } from '../../state/camera';
import { Notice } from '../feedback/notice';
import { BoxLayer, type DrawnBox } from './image';

const PROBLEMS: Record<string, string> = {
  NotAllowedError: 'This page may not use the camera. Allow it in the address bar, then try again.',
  NotFoundError: 'No camera was found.',
  NotReadableError: 'Another program is using the camera.',
};

interface WebcamProps {
  /** Pass the same element to `captureFrame`. */
  videoRef: RefObject<HTMLVideoElement | null>;
  /** Told whether frames can be captured. */
  onReady: (isReady: boolean) => void;
  /** Dims what lies outside the square in the middle. */
  hasCropGuide?: boolean;
  boxes?: readonly DrawnBox[];
}

/** The live camera, which is on for as long as this is rendered. */
export function Webcam({ videoRef, onReady, hasCropGuide, boxes = [] }: WebcamProps): ReactNode {
  const [problem, setProblem] = useState<string>();
  const [size, setSize] = useState({ width: 640, height: 480 });
  const { deviceId, isMirrored } = useCamera();
  useEffect(() => {
    const opening = openCamera(deviceId);
    opening.then(
      (stream) => {
        setProblem(undefined);
        if (videoRef.current) videoRef.current.srcObject = stream;
      },
      (error: Error) => setProblem(PROBLEMS[error.name] ?? messageOf(error)),
    );
    return () => {
      opening.then(
        (stream) => stream.getTracks().forEach((track) => track.stop()),
        () => undefined,
      );
    };
  }, [videoRef, deviceId]);

  const shown = boxes.map(({ bbox: [x, y, width, height], ...box }) => ({
    ...box,
    bbox: [isMirrored ? size.width - x - width : x, y, width, height],
  }));
  return (
    <>
      {problem && <Notice tone="warning">{problem}</Notice>}
      <span
        className="image webcam"
        hidden={problem !== undefined}
        style={{ '--ratio': size.width / size.height } as CSSProperties}
      >
        <video
          ref={videoRef}
          aria-label="Camera"
          data-mirrored={isMirrored || undefined}
          autoPlay
          muted
          playsInline
          onEmptied={() => onReady(false)}
          onLoadedData={({ currentTarget }) => {
            setSize({ width: currentTarget.videoWidth, height: currentTarget.videoHeight });
            onReady(true);
          }}
        />
        {hasCropGuide && <span className="crop-guide" />}
        <BoxLayer boxes={shown} {...size} />
      </span>
    </>
  );
}
