import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import { configToYaml, createLogger, type FileLogger, type RunConfigInput, type RunRecord } from '../../index';
import { Session } from '../browser/session';
import { givenFile } from '../files/list-disk-files';
import type { GivenConfig } from '../files/load-config';
import { locateDataset } from '../files/locate-dataset';
import { locateModel, type ModelFlags } from '../files/locate-model';
import { RunFolder } from '../files/run-folder';
import { writeLog } from '../files/write-log';
import type { HostCalls } from '../page/protocol';
import { runRoute } from '../server/run-route';
import { describeFailure } from '../terminal/failure';
import { reporter } from '../terminal/reporter';
import { TrainingDisplay } from '../terminal/training-display';
import { configOf, type FitOptions } from './fit-config';

/** A logger without a `saveDir` writes to `logs` in the output folder. */
function loggersOf({ trainer }: GivenConfig, out: string): FileLogger[] {
  return (trainer.logger ?? []).map(({ backend, params }) =>
    createLogger({ backend, params: { ...params, saveDir: params?.saveDir ?? path.resolve(out, 'logs') } }, writeLog),
  );
}

function hostCallsFor(loggers: readonly FileLogger[]): Partial<HostCalls> {
  const display = new TrainingDisplay();
  return {
    event: (event) => display.show(event),
    log: (record) => loggers.forEach((logger) => logger.logMetrics(record)),
    async flushLogs() {
      // A log that cannot be written is no reason to end a run.
      for (const logger of loggers)
        await logger.flush().catch((error) => reporter.notice(describeFailure(error).message));
    },
  };
}

function hasFinished({ status, config }: RunRecord, { maxEpochs = 0, maxSteps }: GivenConfig['trainer']): boolean {
  return status === 'finished' && maxEpochs <= config.trainer.maxEpochs && maxSteps === config.trainer.maxSteps;
}

export async function fit(options: FitOptions): Promise<void> {
  const { out, resume = false, kernels } = options;
  const model = options.model === undefined ? undefined : locateModel(options as ModelFlags);
  const config = await configOf(options);
  const dataset = locateDataset(config.data, path.resolve(out));
  const { weightsFile } = config.model;

  const folder = await RunFolder.open(out, { resume });
  const saved = folder.record;
  if (saved && hasFinished(saved, config.trainer)) {
    await folder.publish();
    return reporter.line(`The run in ${out} has already finished.`);
  }
  if (resume && !saved) reporter.notice(`${out} holds no saved run, so a new one starts.`);
  if (model && !saved && weightsFile !== undefined) {
    throw new TabtrainError('usage', '--model and weights_file both say where to start. Give one of them.');
  }
  // A saved run has its weights.
  const weights = weightsFile === undefined || saved ? undefined : givenFile(weightsFile, 'weights_file');
  const note = async (whole: object): Promise<void> =>
    void (folder.config = await configToYaml(whole as RunConfigInput));
  if (!model) await note(config);
  folder.onSetAside = (aside) => reporter.notice(`The earlier run in ${out} was moved to ${aside}.`);

  // What is stored in a checkpoint names no place on this machine.
  const portable = {
    ...config,
    model: { ...config.model, weightsFile: weightsFile && path.basename(weightsFile) },
    data: dataset.options,
    // The session has chosen the device, and the logs are written here.
    trainer: { ...config.trainer, accelerator: 'auto', logger: undefined },
  } as RunConfigInput;
  const hostCalls: Partial<HostCalls> = {
    ...hostCallsFor(loggersOf(config, out)),
    config: ({ data, trainer, ...inherited }) =>
      note({
        ...inherited,
        data: { ...data, ...config.data },
        trainer: { ...trainer, maxEpochs: undefined, ...config.trainer },
      }),
  };
  const { accelerator = 'auto' } = config.trainer;
  const { status } = await Session.run(
    { accelerator, kernels, routes: { run: runRoute(folder) }, hostCalls },
    (session) =>
      session.call('fit', {
        config: portable,
        model: model && session.shareModel(model),
        files: session.shareDataset(dataset).files,
        weights: weights && session.share(weights),
        runId: saved?.id,
      }),
  );
  if (config.trainer.fastDevRun) return reporter.line('The fast_dev_run has ended. It saves nothing.');
  // The trainer outlives a save that fails, but here the save is the result.
  if (folder.record?.status !== status) {
    throw new TabtrainError(
      'storage-failed',
      `The end of the run could not be saved in ${out}; --resume goes on from its last save.`,
    );
  }
  reporter.line(
    status === 'stopped'
      ? `Stopped and saved in ${out}. Add --resume to go on.`
      : `Finished. The results are in ${out}; "tabtrain evaluate" says what the score means.`,
  );
}
