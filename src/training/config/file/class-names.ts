import type { TaskName } from '../../../tasks/registry';

/** The classes that a config file or a program names for each task. A minifier changes `Class.name`. */
export const CLASS_NAMES: Record<TaskName, { model: string; data: string }> = {
  classification: { model: 'ImageClassifier', data: 'ImageDataModule' },
  detection: { model: 'ObjectDetector', data: 'DetectionDataModule' },
};
