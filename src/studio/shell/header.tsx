import { CircleHelp, FolderOpen, History, Settings } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button as AriaButton } from 'react-aria-components';
import { useDevice } from '../state/device';
import { openDialog } from '../state/dialogs';
import { screenLink, useNavigation } from '../state/navigation';
import { IconButton } from '../ui/button';
import { deviceName } from './device-name';
import { Steps } from './steps';

function DeviceBadge(): ReactNode {
  const device = useDevice((state) => state.device);
  if (!device) return null;
  const fast = device.kind === 'webgpu' && !device.software;
  return (
    <AriaButton
      className="device-badge"
      data-tone={fast ? 'accent' : 'warning'}
      aria-label={`Device: ${deviceName(device)}`}
      onPress={() => openDialog('device')}
    >
      <span className="device-name truncate">{deviceName(device)}</span>
      <span className="device-kind">{deviceName({ ...device, software: false })}</span>
    </AriaButton>
  );
}

/** The name, the five steps, and what belongs to no step. */
export function Header(): ReactNode {
  const onRuns = useNavigation(({ screen }) => screen === 'runs' || screen === 'queue');
  return (
    <header className="header">
      <a className="brand" href={screenLink('data')}>
        <img src="./icon.svg" alt="" width={28} height={28} />
        Tabtrain
      </a>
      <Steps />
      <div className="header-tools">
        <DeviceBadge />
        <a
          className="button runs-link"
          href={screenLink('runs')}
          aria-label="Runs"
          aria-current={onRuns ? 'page' : undefined}
        >
          <History size={17} aria-hidden />
          <span>Runs</span>
        </a>
        <IconButton icon={FolderOpen} label="Projects" onPress={() => openDialog('projects')} />
        <a
          className="button manual-link"
          data-variant="quiet"
          data-icon-only
          href="./manual/studio.html"
          target="_blank"
          rel="noopener"
          aria-label="Manual"
          title="Manual"
        >
          <CircleHelp size={17} aria-hidden />
        </a>
        <IconButton icon={Settings} label="Settings" onPress={() => openDialog('settings')} />
      </div>
    </header>
  );
}
