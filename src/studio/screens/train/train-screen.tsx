import { ArrowRight, Pause, Play, Square } from 'lucide-react';
import type { ReactNode } from 'react';
import { useShallow } from 'zustand/react/shallow';
import { useDraft, useNextConfig } from '../../state/draft';
import { useModel } from '../../state/model';
import { goTo } from '../../state/navigation';
import { resumeRun, useResume } from '../../state/resume';
import { isActive, type RunStatus } from '../../state/run-view';
import { setPaused, stopTraining, useTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Disclosure } from '../../ui/disclosure';
import { EmptyState } from '../../ui/feedback/empty-state';
import { NeedsDataset } from '../../ui/feedback/prerequisites';
import { Screen } from '../../ui/screen';
import { describeRun } from '../../utilities/describe-run';
import { LoadReport } from '../model/load-report';
import { ResumePrompt } from './resume-prompt';
import { RunCharts, ScheduleCharts } from './run-charts';
import { RunChoices } from './run-choices';
import { RunMessages } from './run-messages';
import { RunProgress } from './run-progress';
import { SampleTiles } from './sample-tiles';
import { StartButton } from './start-button';
import { TrainMoreButton } from './train-more-button';
import './train.css';

const TITLES: Record<RunStatus, string> = {
  idle: 'Train',
  running: 'Training',
  paused: 'Paused',
  stopping: 'Stopping',
  finished: 'Training finished',
  stopped: 'Training stopped',
  failed: 'Training failed',
};

function ReadyToTrain(): ReactNode {
  const actions = (
    <>
      <Button onPress={() => goTo('model')}>Change the model</Button>
      <StartButton />
    </>
  );
  return (
    <Screen title="Train">
      <Card>
        <EmptyState icon={Play} title="Ready to train" actions={actions}>
          {describeRun(
            useNextConfig(),
            useDraft((state) => state.base?.name),
          )}
        </EmptyState>
      </Card>
    </Screen>
  );
}

function RunActions({ status, runId }: { status: RunStatus; runId?: string }): ReactNode {
  const hasModel = useModel((state) => runId !== undefined && state.model?.runId === runId);
  if (isActive({ status })) {
    const paused = status === 'paused';
    return (
      <>
        <Button
          icon={paused ? Play : Pause}
          variant={paused ? 'primary' : 'secondary'}
          isDisabled={!runId || status === 'stopping'}
          onPress={() => setPaused(!paused)}
        >
          {paused ? 'Continue' : 'Pause'}
        </Button>
        <Button icon={Square} isPending={status === 'stopping'} onPress={stopTraining}>
          {runId ? 'Stop and keep the best' : 'Cancel'}
        </Button>
      </>
    );
  }
  return (
    <>
      <Button onPress={() => goTo('model')}>Change the model</Button>
      {status === 'stopped' && runId && (
        <Button icon={Play} onPress={() => resumeRun(runId)}>
          Resume
        </Button>
      )}
      {hasModel && status === 'finished' && <TrainMoreButton />}
      {hasModel ? (
        <Button variant="primary" icon={ArrowRight} onPress={() => goTo('evaluate')}>
          Evaluate the model
        </Button>
      ) : (
        <StartButton />
      )}
    </>
  );
}

export default function TrainScreen(): ReactNode {
  const { status, name, baseName, config, plan } = useTraining(
    useShallow(({ status, name, baseName, config, plan }) => ({ status, name, baseName, config, plan })),
  );
  const weightsReport = useTraining((state) => state.weightsReport);
  const waiting = useResume((state) => state.waiting);
  if (waiting) return <ResumePrompt {...waiting} />;
  if (!config) return <NeedsDataset title="Train">{() => <ReadyToTrain />}</NeedsDataset>;
  return (
    <Screen
      title={TITLES[status]}
      lead={`${name ?? 'A new run'} (${describeRun(config, baseName)})`}
      actions={<RunActions status={status} runId={plan?.runId} />}
    >
      <RunMessages />
      {(plan || isActive({ status })) && (
        <>
          <RunProgress />
          <RunCharts />
          <SampleTiles />
          <RunChoices />
          <Card>
            <Disclosure title="Learning rate and speed">
              <ScheduleCharts />
            </Disclosure>
            {weightsReport && <LoadReport report={weightsReport} />}
          </Card>
        </>
      )}
    </Screen>
  );
}
