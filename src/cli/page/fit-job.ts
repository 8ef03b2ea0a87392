import type { RemoteFile } from '../../common/data-source';
import { continueRun, createRun } from '../../index';
import type { Callback, FitResult, Logger, Run, RunConfig, RunConfigInput, RunInputs } from '../../index';
import { download, reportProgress, stopper, tellHost } from './host';
import { openSharedModel } from './model-run';
import type { SharedModel } from './protocol';
import { remoteRunStore } from './remote-run-store';

export interface FitRequest {
  config: RunConfigInput;
  /** The model to train further. `config` then holds only what changes. */
  model?: SharedModel;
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

async function trainFurther(shared: SharedModel, { config, files }: FitRequest, inputs: RunInputs): Promise<Run> {
  const trained = await openSharedModel(shared, { files, options: config.data ?? {} });
  // A config that names no task has been given the first that its options fit.
  const run = await continueRun(trained, { ...config, task: undefined }, inputs).finally(() => trained.dispose());
  const { model, data, trainer } = run;
  await tellHost('config', {
    task: model.task,
    model: model.config,
    data: data.config,
    trainer: trainer.config,
  } as RunConfig);
  return run;
}

export async function fit(request: FitRequest): Promise<FitResult> {
  const { config, files, weights, runId } = request;
  const inputs = { source: files, callbacks: [hostCallback], logger: [hostLogger], store: remoteRunStore };
  const { model, data, trainer } = request.model
    ? await trainFurther(request.model, request, inputs)
    : createRun(config, { ...inputs, weights: weights && (await download(weights)) });
  return trainer.fit(model, data, { signal: stopper.signal, runId, resume: runId !== undefined });
}
