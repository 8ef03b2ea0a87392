import type { ReactNode } from 'react';
import { messageOf } from '../../../common/errors';
import { goTo } from '../../state/navigation';
import { Button } from '../../ui/button';
import { Notice } from '../../ui/feedback/notice';
import { ProgressBar } from '../../ui/feedback/progress-bar';
import type { Query } from '../../utilities/use-query';

/** How far the backbone has come with the images, or why it cannot help. */
export function FeaturesStatus({ features, lacking }: { features: Query<void>; lacking: string }): ReactNode {
  if (features.status === 'ready') return null;
  if (features.status === 'loading')
    return <ProgressBar progress={features.progress ?? { label: 'Loading the backbone', done: 0 }} />;
  const actions = (
    <>
      <Button size="small" onPress={() => goTo('model')}>
        Choose a backbone
      </Button>
      <Button size="small" onPress={features.retry}>
        Try again
      </Button>
    </>
  );
  return (
    <Notice tone="warning" title={`No ${lacking} without a pretrained backbone`} actions={actions}>
      {messageOf(features.error)}
    </Notice>
  );
}
