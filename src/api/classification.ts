export { ImageClassifier } from '../tasks/classification/image-classifier';
export type { ImageClassifierOptions } from '../tasks/classification/image-classifier';
export type { ClassPrediction } from '../tasks/classification/class-prediction';
export type { Criterion, LossFunction } from '../tasks/classification/classification-loss';
export type { Recipe } from '../tasks/classification/classifier-schema';
export {
  classifierChoices,
  describeCrossValidation,
  describeDisagreement,
} from '../tasks/classification/recipe/choices';
export type { AugmentationChoice, ClassifierChoices, CrossValidation } from '../tasks/classification/recipe/choices';
export type { Orientation } from '../data/transforms/presets';
