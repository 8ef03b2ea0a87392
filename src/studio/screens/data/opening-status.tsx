import { lazy, Suspense, type ReactNode } from 'react';
import { hasCode, messageOf } from '../../../common/errors';
import { dropAttempt, openSource, useDataset } from '../../state/dataset';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';
import { ProgressBar } from '../../ui/feedback/progress-bar';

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
        </Suspense>
      </Card>
    );
  }
  if (hasCode(error, 'no-images', 'no-labels')) {
    const lacking = error.code === 'no-images' ? 'images' : 'labels';
    return (
      <Notice tone="warning" title={`Now drop the ${lacking}`} actions={dismiss}>
        {error.message}
      </Notice>
    );
  }
  return (
    <Notice tone="danger" title={`${source.name} could not be opened`} actions={dismiss}>
      {messageOf(error)}
    </Notice>
  );
}
