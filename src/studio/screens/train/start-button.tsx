import { ChartSpline, Play } from 'lucide-react';
import { type ReactNode } from 'react';
import { goTo } from '../../state/navigation';
import { isActive } from '../../state/run-view';
import { startTraining, useTraining } from '../../state/training';
import { Button } from '../../ui/button';

/** Starts the next run, or leads to the one that is training. */
export function StartButton({ isDisabled }: { isDisabled?: boolean }): ReactNode {
  return useTraining(isActive) ? (
    <Button variant="primary" icon={ChartSpline} onPress={() => goTo('train')}>
      Watch the run
    </Button>
  ) : (
    <Button variant="primary" icon={Play} isDisabled={isDisabled} onPress={startTraining}>
      Start training
    </Button>
  );
}
