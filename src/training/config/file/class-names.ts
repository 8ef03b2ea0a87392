import type { TaskName } from '../../../tasks/registry';

/** The classes that a config file or a program names for each task. A minifier changes `Class.name`. */
export const CLASS_NAMES = {
  classification: { model: 'ImageClassifier', data: 'ImageDataModule' },
  detection: { model: 'ObjectDetector', data: 'DetectionDataModule' },
} satisfies Record<TaskName, { model: string; data: string }>;
