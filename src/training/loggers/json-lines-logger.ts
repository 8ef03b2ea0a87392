import { FileLogger } from './file-logger';

/**
 * Writes `metrics.jsonl`: an object a line, with `epoch`, `step`, `time` and the metrics.
 *
 * @example
 * const logger = new JSONLinesLogger({ output: (path, content) => void localFiles.set(path, content) });
 */
export class JSONLinesLogger extends FileLogger {
  protected override readonly onlyGrows = true;

  file(): File {
    const lines = this.records.map(
      ({ epoch, step, time, metrics }) =>
        `${JSON.stringify({ epoch, step, time: new Date(time).toISOString(), ...metrics })}\n`,
    );
    return new File([lines.join('')], 'metrics.jsonl', { type: 'application/jsonl' });
  }
}
