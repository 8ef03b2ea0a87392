import { detectionDataSchema, imageDataSchema } from '../data/modules/data-config';
import { DetectionDataModule } from '../data/modules/detection-data-module';
import { ImageDataModule } from '../data/modules/image-data-module';
import { imageClassifierSchema } from './classification/classifier-schema';
import { ImageClassifier } from './classification/image-classifier';
import { objectDetectorSchema } from './detection/detector-schema';
import { ObjectDetector } from './detection/object-detector';

/** Every task, with its model and data module and the schemas of their options. */
export const TASKS = {
  classification: {
    Model: ImageClassifier,
    modelSchema: imageClassifierSchema,
    Data: ImageDataModule,
    dataSchema: imageDataSchema,
  },
  detection: {
    Model: ObjectDetector,
    modelSchema: objectDetectorSchema,
    Data: DetectionDataModule,
    dataSchema: detectionDataSchema,
  },
} as const;

export type TaskName = keyof typeof TASKS;

/** A model of any built-in task. Its `task` tells which. */
export type TaskModel = InstanceType<(typeof TASKS)[TaskName]['Model']>;
