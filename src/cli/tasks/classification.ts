import { confusionsOf, mistakesOf } from '../../common/confusions';
import type { ClassifierEvaluation, Verdict } from '../../index';
import { figure, MOST_ROWS, type TaskOutputOf } from './task-output';

interface NamedVerdict {
  file: string;
  labels: string[];
  predicted: string[];
  confidence: number;
}

function named({ path, truth, predicted, confidence }: Verdict, classes: readonly string[]): NamedVerdict {
  const namesOf = (labels: readonly number[]): string[] => labels.map((label) => classes[label]);
  return { file: path, labels: namesOf(truth), predicted: namesOf(predicted), confidence };
}

function confusions(
  { verdicts, multiLabel }: ClassifierEvaluation,
  classes: readonly string[],
): { label: string; predicted: string; images: number }[] {
  return (multiLabel ? [] : mistakesOf(confusionsOf(verdicts))).map((cell) => ({
    label: classes[cell.truth],
    predicted: classes[cell.predicted],
    images: cell.verdicts.length,
  }));
}

export const classificationOutput: TaskOutputOf<'classification'> = {
  usualDataFolder: 'data',

  predictionJson: ({ label, score, scores, labels }, { multiLabel }) => ({
    label,
    score,
    scores,
    ...(multiLabel && { labels }),
  }),

  predictionRows: ({ labels, scores }) => labels.map((name) => [name, scores[name].toFixed(4)]),

  evaluationJson(evaluation, classes) {
    const { accuracy, meanF1, chance, majority, crossValidation, verdicts } = evaluation;
    return {
      accuracy,
      meanF1,
      chance,
      majority,
      crossValidation,
      classes: evaluation.classes.map((figures, index) => ({ name: classes[index], ...figures })),
      confusions: confusions(evaluation, classes),
      mistakes: verdicts
        .filter(({ isRight }) => !isRight)
        .map((verdict) => ({ ...named(verdict, classes), suspect: verdict.isSuspect })),
    };
  },

  evaluationSections(evaluation, classes) {
    const suspects = evaluation.verdicts.filter(({ isSuspect }) => isSuspect);
    const perClass = evaluation.classes.map(({ images, precision, recall, f1 }, index) => [
      classes[index],
      String(images),
      ...[precision, recall.value, f1].map(figure),
    ]);
    const confused = confusions(evaluation, classes).map(({ label, predicted, images }) => [
      label,
      predicted,
      String(images),
    ]);
    const doubted = suspects
      .map((verdict) => named(verdict, classes))
      .map(({ file, labels, predicted, confidence }) => [
        file,
        labels.join(', '),
        predicted.join(', '),
        figure(confidence),
      ]);
    return [
      {
        title: `Classes (mean F1 ${figure(evaluation.meanF1)})`,
        rows: [['Class', 'Images', 'Precision', 'Recall', 'F1'], ...perClass],
      },
      { title: 'Confused most', rows: [['Label', 'Taken for', 'Images'], ...confused.slice(0, MOST_ROWS)] },
      {
        title: `Suspect labels (${suspects.length})`,
        rows: [['File', 'Label', 'Predicted', 'Confidence'], ...doubted.slice(0, MOST_ROWS)],
      },
    ];
  },
};
