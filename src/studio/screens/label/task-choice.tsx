import type { ReactNode } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import type { DatasetOptions } from '../../../index';
import { openSource, type Source } from '../../state/dataset';
import { goTo } from '../../state/navigation';
import '../data/question.css';

const CHOICES: { label: string; detail: string; options: DatasetOptions }[] = [
  { label: 'Sort them into classes', detail: 'One label for each image', options: { task: 'classification' } },
  {
    label: 'Tag them',
    detail: 'Any number of labels for each image',
    options: { task: 'classification', multiLabel: true },
  },
  { label: 'Draw boxes', detail: 'To train a detector', options: { task: 'detection' } },
];

/** Opens images without their labels, to be labelled for the chosen task. */
export default function TaskChoice({ source }: { source: Source }): ReactNode {
  const choose = async (options: DatasetOptions): Promise<void> => {
    if (await openSource(source, { ...options, unlabelled: 'all' })) goTo('label');
  };
  return (
    <div className="columns choices">
      {CHOICES.map(({ label, detail, options }) => (
        <AriaButton key={label} className="choice" onPress={() => choose(options)}>
          <strong>{label}</strong>
          <span className="muted small">{detail}</span>
        </AriaButton>
      ))}
    </div>
  );
}
