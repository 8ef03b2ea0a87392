import type { ReactNode } from 'react';
import { messageOf } from '../../../common/errors';
import { dropAttempt, openSource, useDataset } from '../../state/dataset';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/notice';
import { ProgressBar } from '../../ui/progress-bar';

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
      <Card title={question.text} actions={dismiss}>
        {question.choices.map((choice, index) => (
          <div key={index} className="row">
            <Button onPress={() => openSource(source, { ...options, ...choice.options })}>{choice.label}</Button>
            <span className="muted small">{choice.detail}</span>
          </div>
        ))}
      </Card>
    );
  }
  return (
    <Notice tone="danger" title={`${source.name} could not be opened`} actions={dismiss}>
      {messageOf(error)}
    </Notice>
  );
}
