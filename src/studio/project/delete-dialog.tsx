import type { ReactNode } from 'react';
import { counted } from '../../common/counted';
import { reportError, showToast } from '../state/toasts';
import { Button } from '../ui/button';
import { Dialog } from '../ui/dialog';
import { deleteProject } from './open-project';
import type { ProjectRecord } from './project';

export default function DeleteProjectDialog({
  project,
  onClose,
}: {
  project: ProjectRecord;
  onClose: () => void;
}): ReactNode {
  const remove = (): void => {
    onClose();
    deleteProject(project).then(() => showToast(`Deleted ${project.name}.`), reportError);
  };
  const actions = (
    <>
      <Button onPress={onClose}>Cancel</Button>
      <Button variant="danger" onPress={remove}>
        Delete
      </Button>
    </>
  );
  return (
    <Dialog title={`Delete ${project.name}?`} actions={actions} onClose={onClose}>
      <p>
        Its labels, the images that were added or recorded here, and its {counted(project.runIds.length, 'run')} are
        removed from this browser for good. Files on your disk are not touched.
      </p>
    </Dialog>
  );
}
