export { ImageClassifier } from '../tasks/classification/image-classifier';
export type { ImageClassifierOptions } from '../tasks/classification/image-classifier';
export type { ClassPrediction } from '../tasks/classification/class-prediction';
export type { LossFunction } from '../tasks/classification/classification-loss';
export type { Recipe } from '../tasks/classification/classifier-schema';
