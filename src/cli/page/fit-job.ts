import type { RemoteFile } from '../../common/data-source';
import { createRun, type Callback, type FitResult, type Logger, type RunConfig } from '../../index';
import { download, reportProgress, stopper, tellHost } from './host';
import { remoteRunStore } from './remote-run-store';

export interface FitRequest {
  config: RunConfig;
  files: RemoteFile[];
  weights?: RemoteFile;
  /** The run to resume. */
  runId?: string;
}

const hostCallback: Callback = {
  onEvent: (event) => (event.type === 'progress' ? reportProgress(event) : void tellHost('event', event)),
};

const hostLogger: Logger = {
  logMetrics: (record) => void tellHost('log', record),
  flush: () => tellHost('flushLogs'),
};

export async function fit({ config, files, weights, runId }: FitRequest): Promise<FitResult> {
  const { model, data, trainer } = createRun(config, {
    source: files,
    weights: weights && (await download(weights)),
    callbacks: [hostCallback],
    logger: [hostLogger],
    store: remoteRunStore,
  });
  return trainer.fit(model, data, { signal: stopper.signal, runId, resume: runId !== undefined });
}
