/** An image's class indices, as labelled and as predicted. */
interface Answer {
  truth: readonly number[];
  predicted: readonly number[];
}

/** One cell of a confusion matrix. */
export interface Confusion<Verdict = Answer> {
  truth: number;
  predicted: number;
  verdicts: Verdict[];
}

/** The cells that hold images, row by row. */
export function confusionsOf<Verdict extends Answer>(verdicts: readonly Verdict[]): Confusion<Verdict>[] {
  const cells = new Map<string, Confusion<Verdict>>();
  for (const verdict of verdicts) {
    const [[truth], [predicted]] = [verdict.truth, verdict.predicted];
    const key = `${truth}/${predicted}`;
    if (!cells.has(key)) cells.set(key, { truth, predicted, verdicts: [] });
    cells.get(key)!.verdicts.push(verdict);
  }
  return [...cells.values()].sort((a, b) => a.truth - b.truth || a.predicted - b.predicted);
}

/** The cells off the diagonal, the fullest first. */
export function mistakesOf<Verdict>(cells: readonly Confusion<Verdict>[]): Confusion<Verdict>[] {
  return cells
    .filter(({ truth, predicted }) => truth !== predicted)
    .sort((a, b) => b.verdicts.length - a.verdicts.length);
}

/** Up to `count` classes that take part in the fullest cells off the diagonal, in class order. */
export function mostConfusedClasses(cells: readonly Confusion[], count: number): number[] {
  const involved = new Set(mistakesOf(cells).flatMap(({ truth, predicted }) => [truth, predicted]));
  return [...involved].slice(0, count).sort((a, b) => a - b);
}
