import { create } from 'zustand';
import { persist } from 'zustand/middleware';
import { messageOf } from '../../../common/errors';
import type { Monitor, RunConfigInput } from '../../../index';
import { useDataset } from '../../state/dataset';
import { nextConfig, startFilesFor } from '../../state/draft';
import { withoutUpdates } from '../../state/offline';
import { bestResult, isActive } from '../../state/run-view';
import { runTraining, stopTraining, useTraining } from '../../state/training';
import { worker } from '../../worker/client';
import type { ModelCost } from './queue.service';

export interface Trial extends Partial<ModelCost> {
  backbone: string;
  state: 'waiting' | 'training' | 'finished' | 'stopped' | 'failed' | 'skipped';
  runId?: string;
  monitor?: Monitor;
  score?: number;
  error?: string;
}

interface QueueState {
  /** For the next queue. */
  backbones: string[];
  /** Of the queue that is running, or ran last. */
  trials: Trial[];
  datasetName?: string;
  status: 'idle' | 'running' | 'stopping';
}

/** What a trial is once the page that ran it has closed. */
const AFTER_CLOSING: Partial<Record<Trial['state'], Trial['state']>> = { training: 'stopped', waiting: 'skipped' };

export const useQueue = create<QueueState>()(
  persist((): QueueState => ({ backbones: [], trials: [], status: 'idle' }), {
    name: 'tabtrain.queue',
    version: 1,
    partialize: ({ backbones, trials, datasetName }) => ({
      backbones,
      datasetName,
      trials: trials.map((trial) => ({ ...trial, state: AFTER_CLOSING[trial.state] ?? trial.state })),
    }),
  }),
);

export function chooseBackbone(name: string, chosen: boolean): void {
  useQueue.setState(({ backbones }) => ({
    backbones: [...backbones.filter((other) => other !== name), ...(chosen ? [name] : [])],
  }));
}

function record(backbone: string, changes: Partial<Trial>): void {
  useQueue.setState(({ trials }) => ({
    trials: trials.map((trial) => (trial.backbone === backbone ? { ...trial, ...changes } : trial)),
  }));
}

/** A weights file and keyword arguments belong to one backbone, so the others take the hub's weights instead. */
function withBackbone(config: RunConfigInput, backbone: string): RunConfigInput {
  if (backbone === config.model?.backbone) return config;
  const pretrained = config.model?.weightsFile !== undefined || config.model?.pretrained;
  const model = { ...config.model, backbone, pretrained, weightsFile: undefined, backboneArgs: undefined };
  return { ...config, model } as RunConfigInput;
}

async function runTrial(config: RunConfigInput, backbone: string): Promise<void> {
  record(backbone, { state: 'training' });
  const trial = withBackbone(config, backbone);
  const run = await runTraining(trial, undefined, { weights: startFilesFor(trial).weights });
  const { monitor, runId } = run.plan ?? {};
  const score = monitor && bestResult(run)?.metrics[monitor.name];
  if (run.status === 'failed') return record(backbone, { state: 'failed', runId, error: messageOf(run.error) });
  // Stop on the Train screen ends the queue too.
  if (run.status === 'stopped') useQueue.setState({ status: 'stopping' });
  const cost = run.status === 'finished' ? await worker.queue.measureModel() : {};
  record(backbone, { state: run.status === 'finished' ? 'finished' : 'stopped', runId, monitor, score, ...cost });
}

/** Trains the chosen backbones in turn, with the Model screen's other settings. One that fails does not stop the rest. */
export async function runQueue(): Promise<void> {
  const config = nextConfig();
  const dataset = useDataset.getState().summary;
  const { backbones } = useQueue.getState();
  useQueue.setState({
    status: 'running',
    datasetName: dataset?.name,
    trials: backbones.map((backbone) => ({ backbone, state: 'waiting' })),
  });
  await withoutUpdates(async () => {
    for (const backbone of backbones) {
      if (useDataset.getState().summary !== dataset)
        record(backbone, { state: 'skipped', error: 'The dataset was changed.' });
      else if (useQueue.getState().status === 'stopping') record(backbone, { state: 'skipped' });
      else
        await runTrial(config, backbone).catch((error: unknown) =>
          record(backbone, { state: 'failed', error: messageOf(error) }),
        );
    }
  });
  useQueue.setState({ status: 'idle' });
}

export function stopQueue(): void {
  useQueue.setState({ status: 'stopping' });
  if (isActive(useTraining.getState())) stopTraining();
}
