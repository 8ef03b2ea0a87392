import { StepForward } from 'lucide-react';
import type { ReactNode } from 'react';
import { reportError } from '../../state/toasts';
import { trainMore } from '../../state/train-more';
import { Button } from '../../ui/button';

/** Leads to a run that starts from the current model. */
export function TrainMoreButton(): ReactNode {
  return (
    <Button icon={StepForward} onPress={() => trainMore().catch(reportError)}>
      Train more
    </Button>
  );
}
