import type { ReactNode } from 'react';
import type { Source } from '../../state/dataset';
import { Disclosure } from '../../ui/disclosure';
import TaskChoice from './task-choice';

/** For files whose folders or names are no labels at all. */
export default function LabelInstead({ source }: { source: Source }): ReactNode {
  return (
    <Disclosure title="These images have no labels yet">
      <TaskChoice source={source} />
    </Disclosure>
  );
}
