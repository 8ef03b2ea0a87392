import { Download, PencilLine, Undo2, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { changeEdits, useDataset } from '../../state/dataset';
import { reportError } from '../../state/toasts';
import { Button, IconButton } from '../../ui/button';
import { Card } from '../../ui/card';
import { EmptyState } from '../../ui/feedback/empty-state';
import { FileButton } from '../../ui/forms/file-button';
import { download } from '../../utilities/download';
import { worker } from '../../worker/client';
import { describeEdit, EDITS_SUFFIX, importEdits } from './editing';

const MOST_SHOWN = 40;

/** The changes made to the dataset, the latest first, to undo or to take elsewhere. */
export function EditsTab({ name }: { name: string }): ReactNode {
  const edits = useDataset((state) => state.options.edits);
  const saveLabels = async (): Promise<void> => download(await worker.data.labelsFile(), `${name}.labels.csv`);
  const saveEdits = async (): Promise<void> =>
    download(await worker.data.editsFile(edits!.edits, useDataset.getState().source!.added ?? []), name + EDITS_SUFFIX);
  const actions = (
    <>
      <FileButton
        pick="file"
        accept=".json"
        size="small"
        icon={Upload}
        onPick={([{ file, path }]) => importEdits(file, path).catch(reportError)}
      >
        Import edits
      </FileButton>
      <Button size="small" icon={Download} isDisabled={!edits} onPress={() => saveEdits().catch(reportError)}>
        Export edits
      </Button>
      <Button size="small" icon={Download} onPress={() => saveLabels().catch(reportError)}>
        Labels as CSV
      </Button>
    </>
  );
  const all = edits?.edits ?? [];
  return (
    <Card
      title="Edits"
      description="Your files are never changed. Edits are saved with the project and with each run."
      actions={actions}
    >
      {all.length === 0 ? (
        <EmptyState icon={PencilLine} title="No edits yet">
          Rename, merge or exclude a class from its menu. Open an image to relabel or exclude it.
        </EmptyState>
      ) : (
        <ul className="edit-list">
          {all
            .slice(-MOST_SHOWN)
            .toReversed()
            .map((item, index) => (
              <li key={all.length - index}>
                <span>{describeEdit(item)}</span>
                <IconButton
                  icon={Undo2}
                  size="small"
                  label={`Undo: ${describeEdit(item)}`}
                  onPress={() => changeEdits((current) => current.filter((other) => other !== item)).catch(reportError)}
                />
              </li>
            ))}
        </ul>
      )}
      {all.length > MOST_SHOWN && (
        <p className="muted small">And {counted(all.length - MOST_SHOWN, 'earlier edit')}.</p>
      )}
    </Card>
  );
}
