import { Copy, Download, FileCode, FolderOpen, Pencil, Play, StepForward, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { RunConfigInput } from '../../../index';
import { adoptConfig } from '../../state/draft';
import { openRunModel } from '../../state/model';
import { goTo } from '../../state/navigation';
import { resumeRun } from '../../state/resume';
import { isActive } from '../../state/run-view';
import { reportError, showToast } from '../../state/toasts';
import { trainMore } from '../../state/train-more';
import { useTraining } from '../../state/training';
import { Menu, type MenuAction } from '../../ui/menu';
import { ConfigDialog, DeleteDialog, DownloadDialog, RenameDialog } from './run-dialogs';
import type { RunSummary } from './runs.service';

const DIALOGS = { config: ConfigDialog, download: DownloadDialog, rename: RenameDialog, delete: DeleteDialog };

function clone({ name, config }: RunSummary): void {
  try {
    // Edits hold the labels and images of the run's own project.
    adoptConfig({ ...config, data: { ...config.data, edits: undefined, unlabelled: undefined } } as RunConfigInput);
    showToast(`The next run has the settings of ${name}.`);
    goTo('model');
  } catch (error) {
    reportError(error);
  }
}

/** What can be done with one run. */
export function RunMenu({ run }: { run: RunSummary }): ReactNode {
  const [dialog, setDialog] = useState<keyof typeof DIALOGS>();
  const isBusy = useTraining(isActive);
  const isTraining = run.state === 'training';
  const open = (): void => void openRunModel(run).then(() => goTo('evaluate'), reportError);
  const resume: MenuAction = {
    label: 'Resume',
    icon: Play,
    isDisabled: isBusy || isTraining,
    onAction: () => resumeRun(run.id),
  };
  const actions: MenuAction[] = [
    { label: 'Open the model', icon: FolderOpen, isDisabled: isBusy || !run.hasWeights, onAction: open },
    {
      label: 'Train more',
      icon: StepForward,
      isDisabled: isBusy || !run.hasWeights,
      onAction: () => void openRunModel(run).then(trainMore).catch(reportError),
    },
    ...(run.state === 'finished' ? [] : [resume]),
    { label: 'Clone', icon: Copy, onAction: () => clone(run) },
    { label: 'Show the config', icon: FileCode, onAction: () => setDialog('config') },
    { label: 'Download', icon: Download, onAction: () => setDialog('download') },
    { label: 'Rename', icon: Pencil, onAction: () => setDialog('rename') },
    { label: 'Delete', icon: Trash2, isDisabled: isTraining, onAction: () => setDialog('delete') },
  ];
  const Dialog = dialog && DIALOGS[dialog];
  return (
    <>
      <Menu label={`Actions for ${run.name}`} actions={actions} />
      {Dialog && <Dialog run={run} onClose={() => setDialog(undefined)} />}
    </>
  );
}
