import type { MetricValues, StepReport } from '../events';
import { meansOf, RunningSums, type Totals } from '../running-sums';
import type { RunState } from '../runs/run-record';
import { resultsOf, type Tally } from '../step-output';
import type { Session } from './session';

/** Where a stage stands after an optimizer step. */
export interface StepPoint extends Pick<StepReport, 'stage' | 'epoch' | 'position' | 'lr'> {
  /** Completes the report from the measured pace, in images a second. */
  pace(imagesPerSecond: number): Pick<StepReport, 'imagesPerSecond' | 'secondsLeft'>;
}

const REPORT_MILLISECONDS = 250;
/** The weight of older reports in the pace fades over about this long. */
const PACE_SECONDS = 5;

/** Adds up an epoch's training loss and metrics on the GPU, and reads them in the background a few times a second. */
export class StepMeter {
  readonly tally: Required<Tally>;
  private reported: Totals;
  private latest: MetricValues = {};
  private unreported?: StepPoint & { step: number };
  private reading?: Promise<void>;
  private failure?: { error: unknown };
  private readAt = -Infinity;
  private windowStart = performance.now();
  private recent = { images: 0, seconds: 0 };

  constructor(
    private readonly session: Session,
    partial?: RunState['partialEpoch'],
  ) {
    const { metrics } = session.model;
    this.reported = { count: partial?.count ?? 0, sums: partial?.sums ?? {}, skipped: partial?.skipped };
    this.tally = { stage: 'train', sums: new RunningSums(this.reported), metrics };
    metrics.loadState('train', partial?.metrics ?? {});
  }

  /** Call after each optimizer step. It never waits, and throws what an earlier read found. */
  tick(point: StepPoint): void {
    if (this.failure) throw this.failure.error;
    this.unreported = { ...point, step: this.session.state.step };
    if (this.reading || performance.now() - this.readAt < REPORT_MILLISECONDS) return;
    this.reading = this.read()
      .catch((error: unknown) => void (this.failure = { error }))
      .finally(() => (this.reading = undefined));
  }

  /** Waits for every step so far, and gives the epoch's training figures. Throws if the loss is not finite. */
  async settle(): Promise<MetricValues> {
    await this.reading;
    if (this.failure) throw this.failure.error;
    await this.read();
    return this.latest;
  }

  /** What a resumed run needs to finish the epoch's figures. */
  async partialEpoch(): Promise<RunState['partialEpoch']> {
    await this.settle();
    return { ...this.reported, metrics: await this.tally.metrics.saveState('train') };
  }

  /** Leaves the time since the last read, spent on something else, out of the pace. */
  skipTime(): void {
    this.windowStart = performance.now();
  }

  async dispose(): Promise<void> {
    await this.reading;
    this.tally.sums.dispose();
    this.tally.metrics.reset('train');
  }

  private async read(): Promise<void> {
    const { unreported, reported, session } = this;
    this.unreported = undefined;
    this.readAt = performance.now();
    const [totals, { scalars }] = await Promise.all([this.tally.sums.read(), resultsOf(this.tally)]);
    if (!Number.isFinite(totals.sums.loss ?? 0)) throw session.diverged('The loss');
    this.reported = totals;
    this.latest = { ...meansOf(totals, 'train'), ...scalars };
    const images = totals.count - reported.count;
    if (!unreported || images === 0) return;
    const { pace, ...place } = unreported;
    const loss = (totals.sums.loss - (reported.sums.loss ?? 0)) / images;
    session.reportStep({ ...place, loss, metrics: this.latest, ...pace(this.measurePace(images)), time: Date.now() });
  }

  /** A read returns when the GPU has done its steps, so the time between two is what those steps took. */
  private measurePace(images: number): number {
    const now = performance.now();
    const seconds = Math.max(now - this.windowStart, 1) / 1000;
    const fade = Math.exp(-seconds / PACE_SECONDS);
    this.windowStart = now;
    this.recent = { images: this.recent.images * fade + images, seconds: this.recent.seconds * fade + seconds };
    return this.recent.images / this.recent.seconds;
  }
}
