import { Check, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Thumbnail } from '../../ui/media/sample-image';
import { formatPercent } from '../../utilities/format';
import type { SampleTileProps } from '../task-view';

export function SampleTile({ path, truth, prediction, classes }: SampleTileProps<'classification'>): ReactNode {
  const { labels, score } = prediction;
  const wanted = truth.labels.map((label) => classes[label]);
  const isRight = labels.length === wanted.length && labels.every((label) => wanted.includes(label));
  const Icon = isRight ? Check : X;
  return (
    <>
      <Thumbnail path={path} />
      <span className="verdict" data-tone={isRight ? 'accent' : 'danger'}>
        <Icon size={14} strokeWidth={3} role="img" aria-label={isRight ? 'Right' : 'Wrong'} />
        <strong className="truncate">{labels.join(', ') || 'none'}</strong>
        <span className="muted numeric">{formatPercent(score, 0)}</span>
      </span>
      {!isRight && <span className="muted truncate">is {wanted.join(', ') || 'none'}</span>}
    </>
  );
}
