import type { ReactNode } from 'react';
import type { OpenDataset } from '../../state/dataset';
import { goTo } from '../../state/navigation';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { NeedsDataset } from '../../ui/prerequisites';
import { Thumbnail } from '../../ui/sample-picture';
import { Screen } from '../../ui/screen';
import { countOf } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { service } from '../../worker/client';
import { StartButton } from '../train/start-button';
import { OpeningStatus } from './opening-status';

const worker = service<typeof import('./data.service')>('data');

function Overview({ dataset }: { dataset: OpenDataset }): ReactNode {
  const examples = useQuery(() => worker.classExamples(9), dataset.revision);
  const { train, val, test } = dataset.images;
  const actions = (
    <>
      <Button onPress={() => goTo('model')}>Choose a model</Button>
      <StartButton />
    </>
  );
  return (
    <Screen
      title={dataset.name}
      lead={`${countOf(train + val + test, 'picture')} in ${countOf(dataset.classes.length, 'class', 'classes')}`}
      actions={actions}
    >
      <OpeningStatus />
      {dataset.classes.slice(0, 20).map((name, label) => (
        <Card key={name} title={name} description={dataset.classCounts[label]}>
          <div className="tiles">
            {examples.value?.[label].map((path) => (
              <Thumbnail key={path} path={path} />
            ))}
          </div>
        </Card>
      ))}
    </Screen>
  );
}

export default function DataScreen(): ReactNode {
  return <NeedsDataset title="Data">{(dataset) => <Overview dataset={dataset} />}</NeedsDataset>;
}
