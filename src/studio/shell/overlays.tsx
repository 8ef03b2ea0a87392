import { Download, X } from 'lucide-react';
import { lazy, Suspense, type ReactNode } from 'react';
import { useDialogs } from '../state/dialogs';
import { useIntake } from '../state/intake';
import { useModelOpening } from '../state/open-model';
import { dismissToast, useToasts } from '../state/toasts';
import { IconButton } from '../ui/button';
import { ProgressBar } from '../ui/feedback/progress-bar';
import { ErrorBoundary } from './error-boundary';

const SettingsDialog = lazy(() => import('./settings-dialog'));
const DeviceDialog = lazy(() => import('./device-dialog'));
const OpenModelDialog = lazy(() => import('../screens/open-model/open-model-dialog'));
const ModelQuestionDialog = lazy(() => import('../screens/open-model/question-dialog'));
const ProjectsDialog = lazy(() => import('./projects-dialog'));
const AddDataDialog = lazy(() => import('./add-data-dialog'));

function Toasts(): ReactNode {
  const toasts = useToasts((state) => state.toasts);
  const reading = useIntake((state) => state.progress);
  const progress = useModelOpening((state) => state.progress) ?? reading;
  return (
    <div className="toasts" role="log" aria-label="Messages">
      {progress && (
        <div className="toast">
          <ProgressBar progress={progress} />
        </div>
      )}
      {toasts.map(({ id, message, tone }) => (
        <div key={id} className="toast" data-tone={tone} role={tone === 'danger' ? 'alert' : undefined}>
          <p>{message}</p>
          <IconButton icon={X} label="Dismiss" size="small" onPress={() => dismissToast(id)} />
        </div>
      ))}
    </div>
  );
}

/** Dialogs, messages and the veil that shows while files are dragged over the page. */
export function Overlays(): ReactNode {
  const open = useDialogs((state) => state.open);
  const dragging = useIntake((state) => state.dragging);
  const undecided = useIntake((state) => state.undecided);
  const asking = useModelOpening((state) => state.asking);
  return (
    <>
      <ErrorBoundary>
        <Suspense>
          {open === 'settings' && <SettingsDialog />}
          {open === 'device' && <DeviceDialog />}
          {open === 'projects' && <ProjectsDialog />}
          {open === 'open-model' && <OpenModelDialog />}
          {asking && <ModelQuestionDialog key={JSON.stringify(asking.question)} {...asking} />}
          {undecided && <AddDataDialog source={undecided} />}
        </Suspense>
      </ErrorBoundary>
      <Toasts />
      {dragging && (
        <div className="drop-veil">
          <Download size={32} aria-hidden />
          <strong>Drop it anywhere</strong>
          <span>A dataset, images, a video, a project, a trained model, weights or a config</span>
        </div>
      )}
    </>
  );
}
