import { lazy, Suspense, type ReactNode } from 'react';
import { hasCode, messageOf } from '../../../common/errors';
import { dropAttempt, openSource, useDataset } from '../../state/dataset';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';
import { ProgressBar } from '../../ui/feedback/progress-bar';

const TaskChoice = lazy(() => import('../label/task-choice'));
const LabelInstead = lazy(() => import('../label/label-instead'));
const Question = lazy(() => import('./question'));

/** The progress, question or error of the dataset that is being opened. It is part of the first screen. */
export function OpeningStatus(): ReactNode {
  const attempt = useDataset((state) => state.attempt);
  if (!attempt) return null;
  const { source, options, progress, question, error } = attempt;
  const dismiss = (
    <Button size="small" onPress={dropAttempt}>
      {error === undefined ? 'Cancel' : 'Dismiss'}
    </Button>
  );
  if (progress) {
    return (
      <div className="loading stack">
        <ProgressBar progress={progress} />
        {dismiss}
      </div>
    );
  }
  if (question) {
    return (
      <Card title="One question first" actions={dismiss}>
        <Suspense>
          <Question question={question} onAnswer={(answer) => openSource(source, { ...options, ...answer })} />
          <LabelInstead source={source} />
        </Suspense>
      </Card>
    );
  }
  if (hasCode(error, 'no-labels')) {
    return (
      <Card title="Now drop the labels, or make them here" description={error.message} actions={dismiss}>
        <Suspense>
          <TaskChoice source={source} />
        </Suspense>
      </Card>
    );
  }
  if (hasCode(error, 'no-images')) {
    return (
      <Notice tone="warning" title="Now drop the images" actions={dismiss}>
        {error.message}
      </Notice>
    );
  }
  return (
    <Notice tone="danger" title={`${source.name} could not be opened`} actions={dismiss}>
      {messageOf(error)}
      {source.items.length > 0 && (
        <Suspense>
          <LabelInstead source={source} />
        </Suspense>
      )}
    </Notice>
  );
}
