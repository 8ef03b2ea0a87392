// What passes between the command line and its page. All of it is JSON; files travel over HTTP.
import type { RemoteFile } from '../../common/data-source';
import type { Progress } from '../../common/progress';
import type { DatasetOptions, LogRecord, RunConfig, TrainerEvent } from '../../index';
import type { LocatedModel } from '../files/locate-model';

export interface Failure {
  code: string;
  message: string;
}

export type Outcome<Value> = { value: Value } | { failure: Failure };

/** What the page can tell the command line. */
export interface HostCalls {
  progress(progress: Progress): void;
  notice(message: string): void;
  event(event: TrainerEvent): void;
  log(record: LogRecord): void;
  flushLogs(): Promise<void>;
  /** The options of a run that trains a model further, with those that it inherits. */
  config(config: RunConfig): Promise<void>;
  readDeviceResult(key: string): Promise<string | undefined>;
  writeDeviceResult(key: string, text: string): Promise<void>;
}

/** A dataset's files, and the options that say how to read them. */
export interface SharedDataset<Options> {
  files: RemoteFile[];
  options: Options;
}

export type SharedModel = LocatedModel<RemoteFile>;

export interface ModelAndData {
  model: SharedModel;
  dataset: SharedDataset<DatasetOptions>;
  /** Of the data of the model's run, where that is known. */
  fingerprint?: string;
}

/** The page's globals. */
export interface Bridge {
  /** Runs the job that a JSON `[name, argument]` names, and gives its `Outcome` as JSON. */
  runJob(call: string): Promise<string>;
  stopJob(): void;
  /** Takes a JSON `[name, argument]` of `HostCalls`. */
  callHost(call: string): Promise<unknown>;
}
