import { type ReactNode, useRef, useState } from 'react';
import type { CurrentModel } from '../../state/model';
import { useScoreThreshold } from '../../state/score-threshold';
import { viewOf } from '../../tasks/views';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Loading } from '../../ui/feedback/progress-bar';
import { Webcam } from '../../ui/media/webcam';
import { formatCount } from '../../utilities/format';
import { useFrames } from '../../utilities/use-frames';
import { worker } from '../../worker/client';

/** The camera beside what the model says of it. */
export function LiveCamera({ model, onClose }: { model: CurrentModel; onClose: () => void }): ReactNode {
  const video = useRef<HTMLVideoElement>(null);
  const [isReady, setReady] = useState(false);
  const { latest, error, retry } = useFrames(
    isReady,
    () => createImageBitmap(video.current!),
    (frame) => worker.try.predictFrame(frame),
  );
  const { threshold } = useScoreThreshold();
  const { PredictionPanel, predictionOverlay } = viewOf(model.task);

  return (
    <Card
      title="Camera"
      description={
        latest ? `${formatCount(latest.milliseconds)} ms a frame. Nothing is recorded.` : 'Nothing is recorded.'
      }
      actions={<Button onPress={onClose}>Turn the camera off</Button>}
    >
      <div className="inspection">
        <Webcam videoRef={video} onReady={setReady} boxes={latest && predictionOverlay(latest.result, threshold)} />
        <div className="stack">
          {error !== undefined && <ErrorNotice error={error} onRetry={retry} />}
          {latest ? (
            <PredictionPanel prediction={latest.result} model={model} />
          ) : (
            isReady && !error && <Loading label="Predicting" />
          )}
        </div>
      </div>
    </Card>
  );
}
