import type { z } from 'zod';
import { SUGGESTED_PRESETS, type PresetName } from '../common/presets';
import type { DatasetTask } from '../data/dataset';
import { detectionDataSchema, imageDataSchema } from '../data/modules/data-config';
import type { DataModule } from '../data/modules/data-module';
import { DetectionDataModule } from '../data/modules/detection-data-module';
import { ImageDataModule } from '../data/modules/image-data-module';
import { imageClassifierSchema } from './classification/classifier-schema';
import { ImageClassifier } from './classification/image-classifier';
import { objectDetectorSchema } from './detection/fcos/detector-schema';
import { ObjectDetector } from './detection/fcos/object-detector';
import type { TaskModule } from './task-module';

export type TaskName = DatasetTask;

interface TaskEntry {
  Model: new (options: never) => TaskModule;
  modelSchema: z.ZodType;
  Data: new (options: never) => DataModule;
  dataSchema: z.ZodType;
  presets: Record<'laptop' | 'sample', PresetName>;
}

/** Every built-in task, with its model and data module and the schemas of their options. */
export const TASKS = {
  classification: {
    Model: ImageClassifier,
    modelSchema: imageClassifierSchema,
    Data: ImageDataModule,
    dataSchema: imageDataSchema,
    presets: SUGGESTED_PRESETS.classification,
  },
  detection: {
    Model: ObjectDetector,
    modelSchema: objectDetectorSchema,
    Data: DetectionDataModule,
    dataSchema: detectionDataSchema,
    presets: SUGGESTED_PRESETS.detection,
  },
} as const satisfies Record<TaskName, TaskEntry>;

export const TASK_NAMES = Object.keys(TASKS) as TaskName[];

export type ModelOf<Task extends TaskName> = InstanceType<(typeof TASKS)[Task]['Model']>;

/** A model of any built-in task. Its `task` tells which. */
export type TaskModel = ModelOf<TaskName>;

/** Whether a model is of a built-in class or extends one, unlike a user's own `TaskModule`. */
export function isBuiltIn(model: TaskModule): model is TaskModel {
  return Object.hasOwn(TASKS, model.task) && model instanceof TASKS[model.task as TaskName].Model;
}
