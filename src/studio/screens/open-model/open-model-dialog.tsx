import { FileUp, FolderOpen } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { SourceItem } from '../../../common/data-source';
import { closeDialog } from '../../state/dialogs';
import { openTrainedModel, type ModelFiles } from '../../state/open-model';
import { datasetName } from '../../state/sort-files';
import { Button } from '../../ui/button';
import { Dialog } from '../../ui/dialog';
import { ErrorNotice } from '../../ui/feedback/notice';
import { FileButton } from '../../ui/forms/file-button';
import { TextField } from '../../ui/forms/text-field';
import { useAction } from '../../utilities/use-action';

/** Takes a trained model from a file, a folder or the hub. */
export default function OpenModelDialog(): ReactNode {
  const [typed, setTyped] = useState('');
  const opening = useAction((_, files: ModelFiles) => openTrainedModel(files).then(closeDialog));
  const name = typed.trim();
  const openFolder = (items: SourceItem[]): void => opening.run({ name: datasetName(items), source: items });
  return (
    <Dialog title="Open a trained model" onClose={closeDialog}>
      <p className="muted">
        A Tabtrain checkpoint, a timm folder or zip, a timm, torchvision or fastai state dict, or an AutoTimm
        checkpoint. It is read as data and never run.
      </p>
      <div className="row">
        <FileButton
          pick="file"
          icon={FileUp}
          onPick={([{ path, file }]) => opening.run({ name: path, source: file as File })}
        >
          Choose a file
        </FileButton>
        <FileButton pick="folder" icon={FolderOpen} onPick={openFolder}>
          Choose a folder
        </FileButton>
      </div>
      <form
        className="stack tight"
        onSubmit={(event) => {
          event.preventDefault();
          opening.run({ name, source: /^[^:]+\//.test(name) ? `hf-hub:${name}` : name });
        }}
      >
        <TextField label="Or a repository on the hub" placeholder="owner/name" value={typed} onChange={setTyped} />
        <div className="row">
          <Button type="submit" isDisabled={!name} isPending={opening.running}>
            Download and open
          </Button>
        </div>
      </form>
      {opening.error !== undefined && <ErrorNotice error={opening.error} />}
    </Dialog>
  );
}
