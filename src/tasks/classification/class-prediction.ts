import { sigmoid, softmax } from '../../common/probabilities';

export interface ClassPrediction {
  task: 'classification';
  /** The likeliest class, its index in `model.classes`, and its probability. */
  label: string;
  classIndex: number;
  score: number;
  /** The probability of every class. */
  scores: Record<string, number>;
  /** The classes taken to be present, likeliest first: `label` alone, or when multi-label those above the threshold. */
  labels: string[];
}

interface PredictionSettings {
  classes: readonly string[];
  multiLabel: boolean;
  binary: boolean;
  threshold: number;
}

export function classPrediction(logits: readonly number[], settings: PredictionSettings): ClassPrediction {
  const { classes, multiLabel, binary, threshold } = settings;
  const scores = binary ? logits.map(sigmoid) : softmax(Float64Array.from(logits));
  const ranking = [...logits.keys()].sort((a, b) => logits[b] - logits[a]);
  const [classIndex] = ranking;
  const present = multiLabel ? ranking.filter((index) => scores[index] > threshold) : [classIndex];
  return {
    task: 'classification',
    label: classes[classIndex],
    classIndex,
    score: scores[classIndex],
    scores: Object.fromEntries(classes.map((name, index) => [name, scores[index]])),
    labels: present.map((index) => classes[index]),
  };
}
