import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useDataset } from '../../state/dataset';
import { resetDraft, type BaseModel } from '../../state/draft';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';

const MOST_NAMED = 8;

const listed = (names: readonly string[]): string =>
  names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '');

/** The model that the next run trains further, and what the open dataset means for its classes. */
export function BaseModelCard({ base: { name, classes } }: { base: BaseModel }): ReactNode {
  const inData = useDataset((state) => state.summary!.classes);
  const added = inData.filter((label) => !classes.includes(label));
  const missing = classes.filter((label) => !inData.includes(label));
  const afresh = (
    <Button size="small" onPress={resetDraft}>
      Start a new model instead
    </Button>
  );
  return (
    <Card title={`Training ${name} further`} actions={afresh}>
      <p>
        The run starts from this model and its {counted(classes.length, 'class', 'classes')}. It is validated as it is
        first, and kept if no epoch does better.
      </p>
      {added.length > 0 && <Notice title="New classes will be added">{listed(added)}</Notice>}
      {missing.length > 0 && (
        <Notice tone="warning" title={`The data lacks ${counted(missing.length, 'class', 'classes')} of the model`}>
          By default only the head then trains, so that the model keeps {listed(missing)}. Validation cannot check that:
          add some images of each.
        </Notice>
      )}
    </Card>
  );
}
