import type { ReactNode } from 'react';
import { messageOf } from '../../../common/errors';
import type { JobOptions, RunConfigInput, RunEstimate } from '../../../index';
import { useDataset } from '../../state/dataset';
import { useDevice } from '../../state/device';
import { startFilesFor } from '../../state/draft';
import { useIsTraining } from '../../state/training';
import { Card } from '../../ui/card';
import { Notice } from '../../ui/feedback/notice';
import { ProgressBar } from '../../ui/feedback/progress-bar';
import { Stat, Stats } from '../../ui/stats';
import { formatBytes, formatDuration } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { memoryBudget } from './memory-budget';
import { worker } from '../../worker/client';

/** Long enough that typing a number does not start an estimate for each digit. */
const SETTLE_MS = 700;

async function estimateSoon(config: RunConfigInput, job: JobOptions): Promise<RunEstimate | undefined> {
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  job.onProgress?.({ label: 'Checking this GPU', done: 0 });
  useDevice.setState({ device: await worker.planning.initDevice({ accelerator: config.trainer?.accelerator }) });
  return worker.planning.estimate(config, { ...job, base: startFilesFor(config).base });
}

function EstimateCard({ config }: { config: RunConfigInput }): ReactNode {
  const revision = useDataset((state) => state.summary?.revision);
  const query = useQuery(
    (job) => estimateSoon(config, job),
    [config.model, { ...config.data, edits: undefined }, config.trainer, revision],
  );
  const { totalSeconds, secondsPerEpoch, peakBytes, fits } = query.value ?? {};
  return (
    <Card title="Estimate for this device" description="A first run also takes time to compile its kernels.">
      {query.status === 'failed' ? (
        <Notice tone="warning">{messageOf(query.error)}</Notice>
      ) : (
        <Stats>
          <Stat
            label="Time"
            value={totalSeconds === undefined ? '–' : `about ${formatDuration(totalSeconds)}`}
            note={secondsPerEpoch !== undefined && `${formatDuration(secondsPerEpoch)} an epoch`}
          />
          <Stat
            label="GPU memory"
            value={peakBytes === undefined ? '–' : formatBytes(peakBytes)}
            note={peakBytes !== undefined && 'at the peak'}
          />
        </Stats>
      )}
      {query.status === 'loading' && <ProgressBar progress={query.progress ?? { label: 'Estimating', done: 0 }} />}
      {query.status === 'ready' && !query.value && <p className="muted small">An estimate needs WebGPU.</p>}
      {peakBytes !== undefined && (!fits || peakBytes > memoryBudget()) && (
        <Notice tone="warning" title={fits ? 'This may not fit the device' : 'A whole batch does not fit the device'}>
          {fits
            ? 'Lower the batch size or the image size, or use mixed precision. If memory runs out, the run goes on with smaller batches.'
            : 'The run would fail. Lower the batch size or the image size.'}
        </Notice>
      )}
    </Card>
  );
}

/** What the next run will take on this device. It waits while a run has the device. */
export function RunEstimateCard({ config }: { config: RunConfigInput }): ReactNode {
  return !useIsTraining() && <EstimateCard config={config} />;
}
