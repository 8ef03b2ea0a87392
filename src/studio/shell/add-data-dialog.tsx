import type { ReactNode } from 'react';
import { useDataset, type Source } from '../state/dataset';
import { settleUndecided } from '../state/intake';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';

/** Asks what a second drop means. */
export default function AddDataDialog({ source }: { source: Source }): ReactNode {
  const openName = useDataset((state) => state.summary?.name);
  const actions = (
    <>
      <Button onPress={() => settleUndecided('add')}>Add to it</Button>
      <Button variant="primary" autoFocus onPress={() => settleUndecided('replace')}>
        Replace it
      </Button>
    </>
  );
  return (
    <Dialog title="A dataset is already open" actions={actions} onClose={() => settleUndecided('ignore')}>
      <p>
        Should <strong>{source.name}</strong> replace <strong>{openName}</strong>, or be read together with it? If it is
        replaced, {openName} stays among your projects with its labels and runs.
      </p>
    </Dialog>
  );
}
