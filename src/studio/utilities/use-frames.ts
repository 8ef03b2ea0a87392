import { useEffect, useEffectEvent, useState } from 'react';

/** A camera that has just started may have no frame to give yet. */
const MOST_MISSED_FRAMES = 60;

interface Frames<Result> {
  latest?: { result: Result; milliseconds: number };
  error?: unknown;
  retry: () => void;
}

/** Predicts for the camera's newest frame, again and again. It rests while the tab is hidden. */
export function useFrames<Result>(
  isOn: boolean,
  capture: () => Promise<ImageBitmap>,
  predict: (frame: ImageBitmap) => Promise<Result>,
): Frames<Result> {
  const [latest, setLatest] = useState<Frames<Result>['latest']>();
  const [error, setError] = useState<unknown>();
  const captureNow = useEffectEvent(capture);
  const predictNow = useEffectEvent(predict);
  useEffect(() => {
    if (!isOn || error) return undefined;
    let isWanted = true;
    let missed = 0;
    async function predictNext(): Promise<void> {
      if (!isWanted) return;
      const start = performance.now();
      const frame = await captureNow().catch((failure: unknown) => {
        if (++missed > MOST_MISSED_FRAMES) throw failure;
      });
      if (!frame) return schedule();
      missed = 0;
      const result = await predictNow(frame).finally(() => frame.close());
      if (!isWanted) return;
      setLatest({ result, milliseconds: performance.now() - start });
      schedule();
    }
    const schedule = (): void =>
      void requestAnimationFrame(() => predictNext().catch((failure: unknown) => isWanted && setError(failure)));
    schedule();
    return () => {
      isWanted = false;
    };
  }, [isOn, error]);
  return { latest, error, retry: () => setError(undefined) };
}
