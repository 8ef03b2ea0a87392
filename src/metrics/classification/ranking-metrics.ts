import { averageClasses } from './average-classes';
import { ClassificationMetric, type Row } from './classification-metric';

/** How many positives and negatives score at or above a threshold. */
interface CurvePoint {
  tp: number;
  fp: number;
}

/** An exact area under a one-against-the-rest curve. It keeps every score, as pairs of probability and truth. */
abstract class RankingMetric extends ClassificationMetric {
  get outputNames(): string[] | undefined {
    return this.averageOr('macro') === 'none' ? [] : undefined;
  }

  /** NaN where the curve is not defined. */
  protected abstract area(curve: CurvePoint[], positives: number, negatives: number): number;

  protected addRow({ probabilities, truth }: Row): void {
    probabilities.forEach((probability, column) => this.totals.push(probability, truth[column]));
  }

  protected result(): number | number[] {
    const average = this.averageOr('macro');
    if (average === 'micro' || this.settings.task === 'binary') return this.measure(0, 1).value || 0;
    return averageClasses(
      average,
      Array.from({ length: this.columns }, (_, column) => this.measure(column, this.columns)),
    );
  }

  private measure(firstPair: number, step: number): { value: number; support: number; present: boolean } {
    const { totals } = this;
    const order: number[] = [];
    for (let at = firstPair * 2; at < totals.length; at += step * 2) if (totals[at + 1] >= 0) order.push(at);
    order.sort((a, b) => totals[b] - totals[a]);
    const curve = [{ tp: 0, fp: 0 }];
    let [tp, fp] = [0, 0];
    order.forEach((at, rank) => {
      if (totals[at + 1] === 1) tp++;
      else fp++;
      // Tied scores pass a threshold together.
      if (totals[order[rank + 1]] !== totals[at]) curve.push({ tp, fp });
    });
    const value = this.area(curve, tp, fp);
    return { value, support: tp, present: !Number.isNaN(value) };
  }
}

function integrate(curve: CurvePoint[], strip: (from: CurvePoint, to: CurvePoint) => number): number {
  return curve.slice(1).reduce((sum, point, index) => sum + strip(curve[index], point), 0);
}

/**
 * The area under the ROC curve. Classes with no positives or no negatives are left out of the average.
 *
 * @example
 * const metric = new AUROC({ task: 'binary' });
 * metric.update([0.1, 0.4, 0.35, 0.8], [0, 0, 1, 1]);
 * await metric.compute(); // 0.75
 */
export class AUROC extends RankingMetric {
  protected area(curve: CurvePoint[], positives: number, negatives: number): number {
    return integrate(curve, (from, to) => ((to.fp - from.fp) * (from.tp + to.tp)) / 2) / (positives * negatives);
  }
}

/** The area under the precision-recall curve. Classes with no positives are left out of the average. */
export class AveragePrecision extends RankingMetric {
  protected area(curve: CurvePoint[], positives: number): number {
    return integrate(curve, (from, to) => ((to.tp - from.tp) * to.tp) / (to.tp + to.fp)) / positives;
  }
}
