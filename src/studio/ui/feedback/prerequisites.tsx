import { Box, Hourglass, Images } from 'lucide-react';
import type { ReactNode } from 'react';
import { ProjectList } from '../../project/project-list';
import { useDataset, type OpenDataset } from '../../state/dataset';
import { openDialog } from '../../state/dialogs';
import { useModel, type CurrentModel } from '../../state/model';
import { goTo } from '../../state/navigation';
import { isActive } from '../../state/run-view';
import { useTraining } from '../../state/training';
import { Button } from '../button';
import { Card } from '../card';
import { EmptyState } from './empty-state';
import { Screen } from '../screen';

/** Renders `children` once a dataset is open, and until then a screen with this title that says how to open one. */
export function NeedsDataset({
  title,
  children,
}: {
  title: string;
  children: (dataset: OpenDataset) => ReactNode;
}): ReactNode {
  const summary = useDataset((state) => state.summary);
  if (summary) return children(summary);
  const next = (
    <Button variant="primary" onPress={() => goTo('data')}>
      Add data
    </Button>
  );
  return (
    <Screen title={title}>
      <Card>
        <EmptyState icon={Images} title="Start with your images" actions={next}>
          Drop a dataset anywhere on this page, or begin with a sample.
        </EmptyState>
      </Card>
      <ProjectList />
    </Screen>
  );
}

/** Renders `children` once there is a model, and until then a screen with this title that says how to get one. */
export function NeedsModel({
  title,
  children,
}: {
  title: string;
  children: (model: CurrentModel) => ReactNode;
}): ReactNode {
  const model = useModel((state) => state.model);
  const training = useTraining(isActive);
  const hasData = useDataset((state) => state.summary !== undefined);
  if (model && !training) return children(model);
  const next = (
    <>
      <Button variant="primary" onPress={() => goTo(hasData ? 'train' : 'data')}>
        {training ? 'Watch the run' : hasData ? 'Go to training' : 'Add data'}
      </Button>
      {!training && (
        <>
          <Button onPress={() => goTo('runs')}>Open a saved run</Button>
          <Button onPress={() => openDialog('open-model')}>Open a trained model</Button>
        </>
      )}
    </>
  );
  return (
    <Screen title={title}>
      <Card>
        <EmptyState
          icon={training ? Hourglass : Box}
          title={training ? 'The model is still training' : 'No model yet'}
          actions={next}
        >
          {training
            ? 'Let the run finish, or stop it and keep its best epoch.'
            : 'Train one, open one from Runs, or drop a trained model on this page.'}
        </EmptyState>
      </Card>
    </Screen>
  );
}
