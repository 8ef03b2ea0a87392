import type { ReactNode } from 'react';
import { ProjectNotices } from '../project/project-notices';
import { useDevice } from '../state/device';
import { openDialog } from '../state/dialogs';
import { applyUpdate, useOffline } from '../state/offline';
import { dismissOffer, resumeRun, useResume } from '../state/resume';
import { reportError } from '../state/toasts';
import { isActive } from '../state/run-view';
import { useTraining } from '../state/training';
import { Button } from '../ui/button';
import { Notice } from '../ui/feedback/notice';

function ResumeBanner(): ReactNode {
  const run = useResume((state) => state.offer);
  if (!run) return null;
  const actions = (
    <>
      <Button size="small" variant="quiet" onPress={dismissOffer}>
        Not now
      </Button>
      <Button size="small" variant="primary" onPress={() => resumeRun(run.id)}>
        Resume
      </Button>
    </>
  );
  return (
    <Notice title={`${run.name} was interrupted`} actions={actions}>
      It was saved after {run.epochsDone} of {run.maxEpochs} epochs and can go on from there.
    </Notice>
  );
}

function UpdateBanner(): ReactNode {
  const ready = useOffline((state) => state.waiting !== undefined);
  if (!ready) return null;
  const update = (
    <Button size="small" onPress={() => applyUpdate().catch(reportError)}>
      Reload and update
    </Button>
  );
  return <Notice actions={update}>A new version of Tabtrain is ready. Your runs are kept.</Notice>;
}

function DeviceBanner(): ReactNode {
  const { device, isDismissed } = useDevice();
  const lacksWebGpu = device !== undefined && device.kind !== 'webgpu';
  const messages = [
    ...(lacksWebGpu ? ['WebGPU is not in use, so training will be many times slower.'] : []),
    ...(device?.notices.map(({ message }) => message) ?? []),
  ];
  if (messages.length === 0 || isDismissed) return null;
  const dismiss = (
    <>
      {lacksWebGpu && (
        <Button size="small" onPress={() => openDialog('device')}>
          How to get it
        </Button>
      )}
      <Button size="small" onPress={() => useDevice.setState({ isDismissed: true })}>
        Dismiss
      </Button>
    </>
  );
  return (
    <Notice tone="warning" actions={dismiss}>
      {messages.join('\n')}
    </Notice>
  );
}

/** What applies on every screen. Offers wait while a run trains. */
export function Banners(): ReactNode {
  const isTraining = useTraining(isActive);
  return (
    <>
      <ProjectNotices />
      <DeviceBanner />
      {!isTraining && <ResumeBanner />}
      {!isTraining && <UpdateBanner />}
    </>
  );
}
