import { FolderOpen, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { receiveFiles } from '../../state/intake';
import { EmptyState } from '../feedback/empty-state';
import { FileButton } from './file-button';

interface DropZoneProps {
  icon: LucideIcon;
  title: string;
  /** Which of the two choosers is the screen's next step. */
  primary?: 'folder' | 'files';
  /** Further buttons. */
  actions?: ReactNode;
  children?: ReactNode;
}

/** Invites a drop. The whole page takes drops, and the choosers hand their files to the same place. */
export function DropZone({ primary = 'folder', actions, ...props }: DropZoneProps): ReactNode {
  const choosers = (
    <>
      <FileButton
        pick="folder"
        icon={FolderOpen}
        variant={primary === 'folder' ? 'primary' : 'secondary'}
        onPick={receiveFiles}
      >
        Choose a folder
      </FileButton>
      <FileButton pick="files" variant={primary === 'files' ? 'primary' : 'secondary'} onPick={receiveFiles}>
        Choose files
      </FileButton>
      {actions}
    </>
  );
  return (
    <div className="drop-zone">
      <EmptyState {...props} actions={choosers} />
    </div>
  );
}
