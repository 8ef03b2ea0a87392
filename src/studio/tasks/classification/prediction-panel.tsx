import type { ReactNode } from 'react';
import type { ClassPrediction } from '../../../index';
import { ScoreBars } from '../../ui/score-bars';
import '../inspection.css';

const LISTED_CLASSES = 5;

export function answerOf({ labels }: Pick<ClassPrediction, 'labels'>): string {
  return labels.join(', ') || 'None of the classes';
}

/** The likeliest classes, and at least all those predicted. */
export function topClasses({ scores, labels }: ClassPrediction): { label: string; score: number }[] {
  return Object.entries(scores)
    .map(([label, score]) => ({ label, score }))
    .sort((a, b) => b.score - a.score)
    .slice(0, Math.max(LISTED_CLASSES, labels.length));
}

export function PredictionPanel({ prediction }: { prediction: ClassPrediction }): ReactNode {
  return (
    <>
      <p className="answer">{answerOf(prediction)}</p>
      <ScoreBars label="Predictions" scores={topClasses(prediction)} />
    </>
  );
}
