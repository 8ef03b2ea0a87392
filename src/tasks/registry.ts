import { imageDataSchema } from '../data/data-config';
import { ImageDataModule } from '../data/image-data-module';
import { imageClassifierSchema } from './classification/classifier-schema';
import { ImageClassifier } from './classification/image-classifier';

/** Every task, with its model and data module and the schemas of their options. */
export const TASKS = {
  classification: {
    Model: ImageClassifier,
    modelSchema: imageClassifierSchema,
    Data: ImageDataModule,
    dataSchema: imageDataSchema,
  },
} as const;

export type TaskName = keyof typeof TASKS;

/** A model of any built-in task. Its `task` tells which. */
export type TaskModel = InstanceType<(typeof TASKS)[TaskName]['Model']>;
