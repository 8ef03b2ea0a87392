import { FileArchive } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { useAwaiting } from '../project/open-project';
import { ProjectList } from '../project/project-list';
import { closeDataset, useDataset } from '../state/dataset';
import { closeDialog } from '../state/dialogs';
import { resetDraft } from '../state/draft';
import { receiveFiles } from '../state/intake';
import { showModel } from '../state/model';
import { goTo } from '../state/navigation';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { FileButton } from '../ui/forms/file-button';

/** The home page's list of projects, from any screen. It closes once another one opens. */
export default function ProjectsDialog(): ReactNode {
  useEffect(() => useDataset.subscribe(({ attempt }) => attempt && closeDialog()), []);
  useEffect(() => useAwaiting.subscribe(closeDialog), []);
  const startNew = (): void => {
    closeDataset();
    resetDraft();
    showModel(undefined);
    closeDialog();
    goTo('data');
  };
  const actions = (
    <>
      <FileButton pick="file" accept=".zip" icon={FileArchive} onPick={receiveFiles}>
        Open a project’s zip
      </FileButton>
      <Button variant="primary" onPress={startNew}>
        New project
      </Button>
    </>
  );
  return (
    <Dialog title="Projects" actions={actions} onClose={closeDialog}>
      <p className="muted">A project holds its images, labels, settings and runs. Download one to open it elsewhere.</p>
      <ProjectList />
    </Dialog>
  );
}
