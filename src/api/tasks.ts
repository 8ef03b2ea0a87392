export { cocoResultsJson } from '../tasks/detection/coco-results';
export { scoreDetections } from '../tasks/detection/score-detections';
export { ObjectDetector } from '../tasks/detection/object-detector';
export type { DetectedBox, DetectorPrediction, ObjectDetectorOptions } from '../tasks/detection/object-detector';
export { TaskModule } from '../tasks/task-module';
export type { StagePlan, StepOutput, TaskDescription } from '../tasks/task-module';
export type { TaskModel, TaskName } from '../tasks/registry';
