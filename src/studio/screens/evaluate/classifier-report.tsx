import { type ReactNode, useState } from 'react';
import { counted } from '../../../common/counted';
import { Card } from '../../ui/card';
import { Dialog } from '../../ui/dialog';
import { QueryView } from '../../ui/feedback/query-view';
import { Stat, Stats } from '../../ui/stats';
import { Tabs } from '../../ui/tabs';
import { formatCount, formatPercent } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { service } from '../../worker/client';
import { ClassTable, formatInterval } from './class-table';
import type { Findings, Verdict } from './classifier-findings';
import { ConfusionCard } from './confusion-card';
import type { ReportProps } from './evaluate-screen';
import { VerdictTiles } from './verdict-tiles';

const worker = service<typeof import('./evaluate.service')>('evaluate');

/** An interval wider than this cannot tell most models apart. */
const WIDE_INTERVAL = 0.1;

/** Images that the user asked to see. */
export interface Selection {
  title: string;
  verdicts: readonly Verdict[];
}

function Report({ findings, model }: { findings: Findings; model: ReportProps['model'] }): ReactNode {
  const [selection, setSelection] = useState<Selection>();
  const { verdicts, accuracy, meanF1 } = findings;
  const mistakes = verdicts.filter(({ isRight }) => !isRight);
  const suspects = mistakes.filter(({ isSuspect }) => isSuspect);
  const tab = (
    title: string,
    shown: Verdict[],
    about: string,
    empty: string,
  ): { title: string; content: ReactNode } => ({
    title,
    content: (
      <>
        <p className="muted small">{shown.length > 0 ? about : empty}</p>
        <VerdictTiles verdicts={shown} model={model} />
      </>
    ),
  });
  return (
    <>
      <Card>
        <Stats>
          <Stat
            label={model.multiLabel ? 'All labels right' : 'Accuracy'}
            value={formatPercent(accuracy.value)}
            note={`95% interval ${formatInterval(accuracy)}`}
          />
          <Stat label="Mean F1" value={formatPercent(meanF1)} note="Each class counts alike" />
          <Stat
            label="Mistakes"
            value={formatCount(mistakes.length)}
            note={`of ${counted(verdicts.length, 'image')}`}
          />
          <Stat label="Labels in doubt" value={formatCount(suspects.length)} note="Worth a second look" />
        </Stats>
        {accuracy.high - accuracy.low > WIDE_INTERVAL && (
          <p className="muted small">
            So few images leave a wide interval. Another model that scores inside it may be no better or worse.
          </p>
        )}
      </Card>
      <div className="columns evaluate-columns">
        {!model.multiLabel && <ConfusionCard verdicts={verdicts} classes={model.classes} onSelect={setSelection} />}
        <ClassTable findings={findings} classes={model.classes} onSelect={setSelection} />
      </div>
      <Card title="Images" description="Open one to see its scores and where the model looked.">
        <Tabs
          label="Images"
          tabs={[
            tab(
              'Worst mistakes',
              mistakes,
              'The wrong answers, the most confident first.',
              'The model made no mistake here.',
            ),
            tab(
              'Labels in doubt',
              suspects,
              'The model is as sure of another answer as it usually is when that answer is right. Check the label.',
              'No label is in doubt.',
            ),
            tab(
              'Close calls',
              verdicts.slice(mistakes.length),
              'The right answers, the least confident first.',
              'No answer was right.',
            ),
          ]}
        />
      </Card>
      {selection && (
        <Dialog wide title={selection.title} onClose={() => setSelection(undefined)}>
          <VerdictTiles verdicts={selection.verdicts} model={model} />
        </Dialog>
      )}
    </>
  );
}

export function ClassifierReport({ model, split }: ReportProps): ReactNode {
  const query = useQuery((job) => worker.evaluateClassifier(split, job), [model.revision, split]);
  return (
    <QueryView query={query} label="Predicting">
      {(findings) => <Report findings={findings} model={model} />}
    </QueryView>
  );
}
