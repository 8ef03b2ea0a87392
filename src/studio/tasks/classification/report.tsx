import { type ReactNode, useState } from 'react';
import { counted } from '../../../common/counted';
import { Card } from '../../ui/card';
import { Dialog } from '../../ui/dialog';
import { QueryView } from '../../ui/feedback/query-view';
import { Stat, Stats } from '../../ui/stats';
import { Tabs } from '../../ui/tabs';
import { formatCount, formatPercent } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { ClassTable, formatInterval } from './class-table';
import type { ClassifierEvaluation, Verdict } from '../../../index';
import { ConfusionCard } from './confusion-card';
import { ScoreMeaning } from '../score-meaning';
import type { ReportProps } from '../task-view';
import { VerdictTiles, type Selection } from './verdict-tiles';
import './report.css';

function Report({ evaluation, model }: { evaluation: ClassifierEvaluation; model: ReportProps['model'] }): ReactNode {
  const [selection, setSelection] = useState<Selection>();
  const { verdicts, accuracy, meanF1 } = evaluation;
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
        <ScoreMeaning {...evaluation} />
      </Card>
      <div className="columns evaluate-columns">
        {!model.multiLabel && <ConfusionCard verdicts={verdicts} classes={model.classes} onSelect={setSelection} />}
        <ClassTable evaluation={evaluation} classes={model.classes} onSelect={setSelection} />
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

export default function ClassifierReport({ model, part }: ReportProps): ReactNode {
  const query = useQuery((job) => worker.classifier.evaluate(part, job), [model.revision, part]);
  return (
    <QueryView query={query} label="Predicting">
      {(evaluation) => <Report evaluation={evaluation} model={model} />}
    </QueryView>
  );
}
