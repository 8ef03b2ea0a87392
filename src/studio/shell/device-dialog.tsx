import { Gauge } from 'lucide-react';
import type { ReactNode } from 'react';
import { useDevice, type Device } from '../state/device';
import { closeDialog } from '../state/dialogs';
import { Dialog } from '../ui/dialog';
import { Notice } from '../ui/feedback/notice';
import { Stat, Stats } from '../ui/stats';
import { formatCount } from '../utilities/format';
import { deviceName } from './device-name';

function Advice({ device }: { device: Device }): ReactNode {
  if (device.kind === 'webgpu' && !device.software) return <p>Training runs on your GPU, on Tabtrain’s own kernels.</p>;
  return (
    <>
      <Notice tone="warning" title="Training will be slow here">
        {device.kind === 'webgpu'
          ? 'The browser imitates a GPU on the processor.'
          : 'WebGPU is not in use, so Tabtrain runs on plain TensorFlow.js.'}
      </Notice>
      <h3>How to get WebGPU on your GPU</h3>
      <ul className="stack tight">
        {!isSecureContext && <li>Open this page over HTTPS or from localhost. Browsers offer WebGPU nowhere else.</li>}
        <li>Use a current Chrome, Edge, Firefox or Safari, and update the graphics driver.</li>
        <li>
          Turn on graphics acceleration in the browser’s settings. In Chrome, <code>chrome://gpu</code> shows whether it
          is on.
        </li>
        <li>
          On Linux, enable <code>chrome://flags/#enable-unsafe-webgpu</code> and <code>#enable-vulkan</code>, or in
          Firefox <code>dom.webgpu.enabled</code>.
        </li>
      </ul>
    </>
  );
}

/** Says what the studio trains on, and how to get something faster. */
export default function DeviceDialog(): ReactNode {
  const { device, launches } = useDevice();
  const benchmark = (
    <a className="button" data-variant="secondary" href="./bench.html" target="_blank" rel="noopener">
      <Gauge size={17} aria-hidden />
      Benchmark this device
    </a>
  );
  return (
    <Dialog title="This device" actions={benchmark} onClose={closeDialog}>
      {device && (
        <>
          <Stats>
            <Stat label="Backend" value={deviceName({ ...device, software: false })} note={device.description} />
            {launches !== undefined && <Stat label="Own kernels launched" value={formatCount(launches)} />}
          </Stats>
          {device.selfCheck && <p className="muted small">{device.selfCheck.summary}</p>}
          {device.notices.map(({ code, message }) => (
            <Notice key={code} tone="warning">
              {message}
            </Notice>
          ))}
          <Advice device={device} />
        </>
      )}
    </Dialog>
  );
}
