import { useState, type ReactNode } from 'react';
import { useAnnotations } from '../../state/annotations';
import { useIsTraining } from '../../state/training';
import { Card } from '../../ui/card';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Switch } from '../../ui/forms/switch';
import { ScoreBars } from '../../ui/score-bars';
import { drawFrame } from '../../utilities/capture-frame';
import { identityOf } from '../../utilities/identity';
import { useFrames } from '../../utilities/use-frames';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import type { Camera } from '../task-view';
import { FeaturesStatus } from './features-status';
import { answerOf } from './prediction-panel';
import { learnFromLabels, useFeatures } from './use-features';

const LISTED_CLASSES = 6;

/** What a linear probe on the images so far makes of the camera. */
export default function LivePreview({ video, isReady, frame }: Camera): ReactNode {
  const { images, classes } = useAnnotations();
  const [doubts, setDoubts] = useState(true);
  const features = useFeatures();
  const isTraining = useIsTraining();
  const learnt = useQuery(
    async () => features.status === 'ready' && (await learnFromLabels()),
    [features.status, identityOf(images)],
  );
  const { latest, error, retry } = useFrames(
    isReady && learnt.value === true && !isTraining,
    async () => drawFrame(video.current!, frame).transferToImageBitmap(),
    (bitmap) => worker.suggestions.predictFrame(bitmap),
  );
  const result = learnt.value && latest?.result?.scores.length === classes.length ? latest.result : undefined;
  const scores = classes.map((label, index) => ({ label, score: result?.scores[index] ?? 0 }));
  if (scores.length > LISTED_CLASSES) scores.sort((a, b) => b.score - a.score).splice(LISTED_CLASSES);
  return (
    <Card
      title="Live preview"
      description="A quick model, updated after each recording. Training makes the one to export."
    >
      <FeaturesStatus features={features} lacking="preview" />
      {error !== undefined && <ErrorNotice error={error} onRetry={retry} />}
      {features.status === 'ready' && learnt.value === false && (
        <p className="muted">It starts once two classes have images.</p>
      )}
      {result && (
        <>
          <p className="answer">
            {doubts && result.isNovel
              ? 'None of these'
              : answerOf({ labels: result.labels.map((label) => classes[label]) })}
          </p>
          <ScoreBars label="Predictions" scores={scores} />
          <Switch label="Say “None of these” for an unfamiliar image" value={doubts} onChange={setDoubts} />
        </>
      )}
    </Card>
  );
}
