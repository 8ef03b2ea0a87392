import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { Prediction } from '../../../index';
import type { CurrentModel } from '../../state/model';
import { useScoreThreshold } from '../../state/score-threshold';
import { viewOf } from '../../tasks/views';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Loading } from '../../ui/feedback/progress-bar';
import { Webcam } from '../../ui/media/webcam';
import { formatCount } from '../../utilities/format';
import { worker } from '../../worker/client';

/** A camera that has just started may have no frame to give yet. */
const MOST_MISSED_FRAMES = 60;

/** Predicts for the newest frame, again and again. It rests while the tab is hidden. */
export function LiveCamera({ model, onClose }: { model: CurrentModel; onClose: () => void }): ReactNode {
  const video = useRef<HTMLVideoElement>(null);
  const [isReady, setReady] = useState(false);
  const [latest, setLatest] = useState<{ prediction: Prediction; milliseconds: number }>();
  const [error, setError] = useState<unknown>();
  const { threshold } = useScoreThreshold();
  const { PredictionPanel, predictionOverlay } = viewOf(model.task);

  useEffect(() => {
    if (!isReady || error) return undefined;
    let isOn = true;
    let missed = 0;
    async function predictNext(): Promise<void> {
      if (!isOn) return;
      const start = performance.now();
      const frame = await createImageBitmap(video.current!).catch((failure: unknown) => {
        if (++missed > MOST_MISSED_FRAMES) throw failure;
      });
      if (!frame) return schedule();
      missed = 0;
      const prediction = await worker.try.predictFrame(frame).finally(() => frame.close());
      if (!isOn) return;
      setLatest({ prediction, milliseconds: performance.now() - start });
      schedule();
    }
    const schedule = (): void =>
      void requestAnimationFrame(() => predictNext().catch((failure: unknown) => isOn && setError(failure)));
    schedule();
    return () => {
      isOn = false;
    };
  }, [isReady, error]);

  return (
    <Card
      title="Camera"
      description={
        latest ? `${formatCount(latest.milliseconds)} ms a frame. Nothing is recorded.` : 'Nothing is recorded.'
      }
      actions={<Button onPress={onClose}>Turn the camera off</Button>}
    >
      <div className="inspection">
        <Webcam
          videoRef={video}
          onReady={() => setReady(true)}
          boxes={latest && predictionOverlay(latest.prediction, threshold)}
        />
        <div className="stack">
          {error !== undefined && <ErrorNotice error={error} onRetry={() => setError(undefined)} />}
          {latest ? (
            <PredictionPanel prediction={latest.prediction} model={model} />
          ) : (
            isReady && !error && <Loading label="Predicting" />
          )}
        </div>
      </div>
    </Card>
  );
}
