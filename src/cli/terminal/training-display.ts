import type { MetricValues, TrainerEvent } from '../../index';
import { reporter } from './reporter';

/** Detection logs a dozen figures. A line has room for the first few; metrics.csv has all. */
const METRICS_A_LINE = 6;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Shows a run's events on standard error. */
export class TrainingDisplay {
  private maxEpochs = 0;
  private monitor = '';
  private readonly said = new Set<string>();

  show(event: TrainerEvent): void {
    if (event.type === 'fit-start') {
      this.maxEpochs = event.maxEpochs;
      this.monitor = event.monitor.name;
      const stages = event.stages.map(
        ({ name, epochs, lr }) => `${epochs} of ${name} at learning rate ${Number(lr.toPrecision(3))}`,
      );
      reporter.line(
        `${event.classes.length} classes, batch size ${event.batchSize}. Epochs: ${stages.join(', then ')}.`,
      );
      if (event.recipe) this.sayOnce(event.recipe.reason);
      for (const { summary } of Object.values(event.choices ?? {})) this.sayOnce(summary);
    } else if (event.type === 'choice') {
      this.sayOnce(event.summary);
    } else if (event.type === 'step') {
      const left = event.secondsLeft === undefined ? '' : `  ${duration(event.secondsLeft)} left`;
      reporter.progress(
        { label: this.epochLabel(event.epoch), done: (event.position - event.epoch + 1) * 100, total: 100 },
        `loss ${event.loss?.toFixed(4)}  ${event.imagesPerSecond?.toFixed(1)} images/s${left}`,
      );
    } else if (event.type === 'epoch-end') {
      reporter.line(
        `${this.epochLabel(event.epoch)}  ${this.describe(event.metrics)}${event.improved ? '  (best)' : ''}`,
      );
    } else if (event.type === 'notice') {
      if (event.code === 'recipe') this.sayOnce(event.message, 'Notice: ');
      else reporter.notice(event.message);
    }
  }

  /** A choice may also come as a notice. */
  private sayOnce(text: string, lead = ''): void {
    if (!this.said.has(text)) reporter.line(lead + text);
    this.said.add(text);
  }

  private epochLabel(epoch: number): string {
    return epoch === 0 ? 'Before training' : `Epoch ${epoch}/${this.maxEpochs}`;
  }

  private describe(metrics: MetricValues): string {
    const scores = Object.keys(metrics).filter((name) => !name.endsWith('_loss'));
    const names = new Set(['train/loss', 'val/loss', this.monitor, ...scores, ...Object.keys(metrics)]);
    const shown = [...names].filter((name) => typeof metrics[name] === 'number').slice(0, METRICS_A_LINE);
    return shown.map((name) => `${name} ${metrics[name].toFixed(4)}`).join('  ');
  }
}
