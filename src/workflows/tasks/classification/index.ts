import type { ClassPrediction } from '../../../tasks/classification/class-prediction';
import type { ImageClassifier } from '../../../tasks/classification/image-classifier';
import {
  classifierChoices,
  describeCrossValidation,
  describeDisagreement,
  type CrossValidation,
} from '../../../tasks/classification/recipe/choices';
import { rounded, type TaskWorkflows, type Wording } from '../task-workflows';
import { baselinesOf, describeAccuracy, type Baselines } from './describe-accuracy';
import { findingsOf, type Findings } from './findings';

export interface ClassifierFigures extends Findings, Baselines, Wording {
  task: 'classification';
  multiLabel: boolean;
  /** The estimate that the model's run made from its training images, if they were few. */
  crossValidation?: CrossValidation;
}

export const classificationWorkflows: TaskWorkflows<ImageClassifier, ClassPrediction, ClassifierFigures> = {
  evaluate(model, results) {
    const { classes, multiLabel, task } = model;
    const indices = new Map(classes.map((name, index) => [name, index]));
    const images = results.map(({ sample, prediction }) => ({
      path: sample.file.path,
      truth: sample.labels,
      predicted: prediction.labels.map((name) => indices.get(name)!),
      scores: classes.map((name) => prediction.scores[name]),
    }));
    const findings = findingsOf(images, { classCount: classes.length, multiLabel });
    const figures = { ...findings, ...baselinesOf(findings.verdicts, classes, multiLabel) };
    const { meaning, warnings } = describeAccuracy(figures, model);
    const { crossValidation } = classifierChoices(model.choices);
    if (crossValidation) meaning.push(describeCrossValidation(crossValidation));
    if (crossValidation?.disagrees) warnings.unshift(describeDisagreement(crossValidation));
    return { task, multiLabel, ...figures, crossValidation, meaning, warnings };
  },

  applyThreshold({ classes, multiLabel }, prediction, threshold) {
    if (!multiLabel) return prediction;
    const { scores } = prediction;
    const labels = classes.filter((name) => scores[name] > threshold).sort((a, b) => scores[b] - scores[a]);
    return { ...prediction, labels };
  },

  csvColumns: ({ classes }) => ['label', 'score', ...classes.map((name) => `score_${name}`)],

  csvRows: ({ classes }, { labels, score, scores }) => [
    [labels.join('|'), rounded(score), ...classes.map((name) => rounded(scores[name]))],
  ],
};
