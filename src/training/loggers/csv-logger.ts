import { csvText } from '../../common/csv';
import { FileLogger } from './file-logger';

/**
 * Writes `metrics.csv`: `epoch`, `step` and a column per metric, empty where a row has no value.
 *
 * @example
 * const logger = new CSVLogger();
 * await new AutoTrainer({ logger }).fit(model, data);
 * console.log(await logger.file().text());
 */
export class CSVLogger extends FileLogger {
  file(): File {
    const names = [...new Set(this.records.flatMap(({ metrics }) => Object.keys(metrics)))];
    const rows = this.records.map(({ epoch, step, metrics }) => [epoch, step, ...names.map((name) => metrics[name])]);
    return new File([csvText([['epoch', 'step', ...names], ...rows])], 'metrics.csv', { type: 'text/csv' });
  }
}
