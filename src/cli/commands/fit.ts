import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import { configToYaml, createLogger, type FileLogger, type RunConfig } from '../../index';
import { Session } from '../browser/session';
import { givenFile } from '../files/list-disk-files';
import { locateDataset } from '../files/locate-dataset';
import { RunFolder } from '../files/run-folder';
import { writeAtomically } from '../files/write-atomically';
import type { HostCalls } from '../page/protocol';
import { runRoute } from '../server/run-route';
import { describeFailure } from '../terminal/failure';
import { reporter } from '../terminal/reporter';
import { TrainingDisplay } from '../terminal/training-display';
import { configOf, type FitOptions } from './fit-config';

/** A logger without a `saveDir` writes to `logs` in the output folder. */
function loggersOf({ trainer }: RunConfig, out: string): FileLogger[] {
  return (trainer.logger ?? []).map(({ backend, params }) =>
    createLogger(
      { backend, params: { ...params, saveDir: params?.saveDir ?? path.resolve(out, 'logs') } },
      (file, content) => writeAtomically(file, content.stream()),
    ),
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

export async function fit(options: FitOptions): Promise<void> {
  const { out, resume = false } = options;
  const config = await configOf(options);
  const dataset = locateDataset(config.data, path.resolve(out));
  const weights =
    config.model.weightsFile === undefined ? undefined : givenFile(config.model.weightsFile, 'weights_file');

  const folder = await RunFolder.open(out, { resume });
  const saved = folder.record;
  if (saved?.status === 'finished' && config.trainer.maxEpochs <= saved.config.trainer.maxEpochs) {
    await folder.publish();
    return reporter.line(`The run in ${out} has already finished.`);
  }
  if (resume && !saved) reporter.notice(`${out} holds no saved run, so a new one starts.`);
  folder.config = await configToYaml(config);
  folder.onSetAside = (aside) => reporter.notice(`The earlier run in ${out} was moved to ${aside}.`);

  // What is stored in a checkpoint names no place on this machine.
  const portable = {
    ...config,
    model: { ...config.model, weightsFile: weights?.path },
    data: dataset.options,
    // The session has chosen the device, and the logs are written here.
    trainer: { ...config.trainer, accelerator: 'auto', logger: undefined },
  } as RunConfig;
  const sessionOptions = {
    accelerator: config.trainer.accelerator,
    routes: { run: runRoute(folder) },
    hostCalls: hostCallsFor(loggersOf(config, out)),
  };
  const { status } = await Session.run(sessionOptions, (session) =>
    session.call('fit', {
      config: portable,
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
      : `Finished. The results are in ${out}.`,
  );
}
