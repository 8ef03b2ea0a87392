import { FolderInput } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { useDataset } from '../../state/dataset';
import { useIntake } from '../../state/intake';
import { Dialog } from '../../ui/dialog';
import { DropZone } from '../../ui/forms/drop-zone';
import { Starters } from '../home/starters';

/** The first screen's ways to open data, for when a dataset is open already. It closes once one is taken. */
export function OtherDataDialog({ onClose }: { onClose: () => void }): ReactNode {
  useEffect(() => useDataset.subscribe(onClose), [onClose]);
  useEffect(() => useIntake.subscribe(onClose), [onClose]);
  return (
    <Dialog wide title="Open other data" onClose={onClose}>
      <DropZone icon={FolderInput} title="Drop a folder or a zip">
        It can replace the open dataset or add to it.
      </DropZone>
      <Starters />
    </Dialog>
  );
}
