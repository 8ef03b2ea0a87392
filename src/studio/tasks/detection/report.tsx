import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { DetectionScores, OperatingPoint } from '../../../index';
import { useDataset } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Disclosure } from '../../ui/disclosure';
import { QueryView } from '../../ui/feedback/query-view';
import { Stat, Stats } from '../../ui/stats';
import { download } from '../../utilities/download';
import { formatPercent } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { setScoreThreshold } from '../../state/score-threshold';
import { ClassScores, formatScore } from './class-scores';
import { Comparisons } from './comparisons';
import { ScoreMeaning } from '../score-meaning';
import type { ReportProps } from '../task-view';

const FURTHER_FIGURES = [
  ['map_small', 'mAP, small objects'],
  ['map_medium', 'mAP, medium objects'],
  ['map_large', 'mAP, large objects'],
  ['mar_1', 'Recall, 1 box a class'],
  ['mar_10', 'Recall, 10 boxes a class'],
  ['mar_small', 'Recall, small objects'],
  ['mar_medium', 'Recall, medium objects'],
  ['mar_large', 'Recall, large objects'],
] as const;

/** The model whose suggestion has moved the slider. After that, the slider is the user's. */
let suggestedFor: number | undefined;

/** Down to the slider's step, so that the box which set the threshold is still shown. */
function sliderValue(point: OperatingPoint | undefined): number | undefined {
  return point && Math.floor(point.score * 100) / 100;
}

function Figures({ scores, children }: { scores: DetectionScores; children: ReactNode }): ReactNode {
  const point = scores.suggestedThreshold;
  return (
    <>
      <Stats>
        <Stat label="mAP" value={formatScore(scores.map)} note="IoU 0.5 to 0.95" />
        <Stat label="mAP at IoU 0.5" value={formatScore(scores.map_50)} />
        <Stat label="mAP at IoU 0.75" value={formatScore(scores.map_75)} />
        <Stat label="Average recall" value={formatScore(scores.mar_100)} />
        <Stat
          label="Suggested threshold"
          value={sliderValue(point)?.toFixed(2) ?? '–'}
          note={
            point
              ? `${formatPercent(point.precision, 0)} precision, ${formatPercent(point.recall, 0)} recall`
              : 'No box is right yet'
          }
        />
      </Stats>
      {children}
      <Disclosure title="COCO's other figures">
        <Stats>
          {FURTHER_FIGURES.map(([figure, label]) => (
            <Stat key={figure} label={label} value={formatScore(scores[figure])} />
          ))}
        </Stats>
      </Disclosure>
    </>
  );
}

/** How well a detector does on one part of the open dataset. */
export default function DetectorReport({ model, part }: ReportProps): ReactNode {
  const subject = [model.revision, useDataset((state) => state.summary?.revision), part];
  const query = useQuery(async (job) => {
    const report = await worker.detector.evaluate(part, job);
    // A threshold tuned on the test images would flatter the model there.
    const suggested = part === 'val' ? sliderValue(report.scores.suggestedThreshold) : undefined;
    if (suggested !== undefined && suggestedFor !== model.revision) {
      suggestedFor = model.revision;
      setScoreThreshold(suggested);
    }
    return report;
  }, subject);
  const save = (): void => {
    worker.detector.cocoResults(part).then((file) => download(file, `${model.name}-${part}-results.json`), reportError);
  };
  const actions = (
    <Button icon={Download} onPress={save}>
      Download COCO results
    </Button>
  );
  return (
    <QueryView query={query} label="Finding objects">
      {({ images, scores, meaning, warnings }) => (
        <>
          <Card
            title="Detection quality"
            description={`By COCO's protocol, on ${counted(images, 'image')}`}
            actions={actions}
          >
            <Figures scores={scores}>
              <ScoreMeaning meaning={meaning} warnings={warnings} />
            </Figures>
          </Card>
          <ClassScores classes={scores.classes} names={model.classes} />
          <Comparisons model={model} part={part} images={images} />
        </>
      )}
    </QueryView>
  );
}
