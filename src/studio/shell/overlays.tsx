import { Download, X } from 'lucide-react';
import { lazy, Suspense, type ReactNode } from 'react';
import { useDialogs } from '../state/dialogs';
import { useIntake } from '../state/intake';
import { dismissToast, useToasts } from '../state/toasts';
import { IconButton } from '../ui/button';
import { ProgressBar } from '../ui/feedback/progress-bar';
import { ErrorBoundary } from './error-boundary';

const SettingsDialog = lazy(() => import('./settings-dialog'));
const DeviceDialog = lazy(() => import('./device-dialog'));
const AddDataDialog = lazy(() => import('./add-data-dialog'));

function Toasts(): ReactNode {
  const toasts = useToasts((state) => state.toasts);
  const progress = useIntake((state) => state.progress);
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
  return (
    <>
      <ErrorBoundary>
        <Suspense>
          {open === 'settings' && <SettingsDialog />}
          {open === 'device' && <DeviceDialog />}
          {undecided && <AddDataDialog source={undecided} />}
        </Suspense>
      </ErrorBoundary>
      <Toasts />
      {dragging && (
        <div className="drop-veil">
          <Download size={32} aria-hidden />
          <strong>Drop it anywhere</strong>
          <span>A dataset, annotations, an image, a checkpoint, weights or a config</span>
        </div>
      )}
    </>
  );
}
