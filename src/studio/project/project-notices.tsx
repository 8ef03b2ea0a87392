import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { messageOf } from '../../common/errors';
import { useDataset } from '../state/dataset';
import { receiveFiles } from '../state/intake';
import { reportError } from '../state/toasts';
import { Button } from '../ui/button';
import { Notice } from '../ui/feedback/notice';
import { FileButton } from '../ui/forms/file-button';
import { flushProjects, unsavedProjects } from './autosave';
import { downloadProject, stopAwaiting, useAwaiting } from './open-project';
import { useProject } from './snapshot';

function Unsaved({ error }: { error: unknown }): ReactNode {
  const actions = (
    <>
      <Button size="small" onPress={flushProjects}>
        Try saving again
      </Button>
      {unsavedProjects().map(({ record: { id, name } }) => (
        <Button key={id} size="small" icon={Download} onPress={() => downloadProject(id).catch(reportError)}>
          Download {name}
        </Button>
      ))}
    </>
  );
  return (
    <Notice tone="warning" title="Your changes are not being saved" actions={actions}>
      {messageOf(error)} Nothing is lost while this tab stays open. Download the project to keep it.
    </Notice>
  );
}

function Awaiting(): ReactNode {
  const { project, isAsking } = useAwaiting();
  const isOpening = useDataset(
    (state) => state.attempt?.progress !== undefined || state.source?.id === project?.record.id,
  );
  if (!project || isOpening) return null;
  const actions = (
    <>
      <Button size="small" variant="quiet" onPress={stopAwaiting}>
        Not now
      </Button>
      <FileButton size="small" pick="folder" onPick={receiveFiles}>
        Choose their folder
      </FileButton>
    </>
  );
  return (
    <Notice title={`${project.record.name} needs its images`} actions={actions}>
      {isAsking
        ? 'The browser is asking whether this page may read their folder again. Allow it, or drop them here.'
        : 'They are not stored in the browser. Drop them here again: the labels, settings and runs are kept.'}
    </Notice>
  );
}

/** What keeps a project from being saved or opened. */
export function ProjectNotices(): ReactNode {
  const saveError = useProject((state) => state.saveError);
  const filesError = useProject((state) => state.filesError);
  const dismiss = (
    <Button size="small" onPress={() => useProject.setState({ filesError: undefined })}>
      Dismiss
    </Button>
  );
  return (
    <>
      <Awaiting />
      {saveError !== undefined && <Unsaved error={saveError} />}
      {saveError === undefined && filesError !== undefined && (
        <Notice title="This project will ask for its images next time" actions={dismiss}>
          {messageOf(filesError)} Labels, settings and runs are saved.
        </Notice>
      )}
    </>
  );
}
