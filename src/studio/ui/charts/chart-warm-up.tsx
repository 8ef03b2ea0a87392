import { createRoot } from 'react-dom/client';
import { LineChart } from './line-chart';

const UNSEEN_MS = 2000;
let isWarm = false;

/** The first chart takes three times as long to mount as the next. This draws one out of sight, ahead of a run. */
export function warmUpCharts(): void {
  if (isWarm) return;
  isWarm = true;
  const host = Object.assign(document.createElement('div'), { className: 'chart-unseen' });
  // A failure to load shows when a chart is needed.
  const root = createRoot(document.body.appendChild(host), { onUncaughtError: () => undefined });
  const points = [0, 1].map((x) => ({ x, y: x }));
  root.render(<LineChart label="" xLabel="" series={[{ name: '', color: 'none', points, style: 'dots' }]} />);
  setTimeout(() => {
    root.unmount();
    host.remove();
  }, UNSEEN_MS);
}
