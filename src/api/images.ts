export { DataModule } from '../data/modules/data-module';
export type { BatchOptions, DataSetupOptions } from '../data/modules/data-module';
export { ImageDataModule } from '../data/modules/image-data-module';
export type { ImageDataOptions } from '../data/modules/image-data-module';
export { DetectionDataModule } from '../data/modules/detection-data-module';
export type { DetectionDataOptions } from '../data/modules/detection-data-module';
export { dataSchema } from '../data/modules/data-config';
export type { RenderedBatch } from '../data/targets/target-kind';
export { createPreprocessing } from '../data/transforms/preprocessing';
export { createBatch, splitBatch } from '../data/loading/batch';
export type { Batch, ClassificationBatch, DetectionBatch } from '../data/loading/batch';
export { preprocessImages, toPixels } from '../data/loading/preprocess';
export type { ImageInput } from '../data/loading/preprocess';
export { decodeImage } from '../data/images/decode';
export { createThumbnail } from '../data/images/decode-pool';
export type { Pixels } from '../data/images/pixels';
export { toOriginalPixels } from '../data/transforms/layout';
export type { Preprocessing } from '../data/transforms/preprocessing';
export type {
  AugmentationPreset,
  LabelledBox,
  Transform,
  TransformContext,
  TransformFunction,
} from '../data/transforms/transform';
export { estimateRun } from '../training/estimate-run';
export type { RunEstimate } from '../training/estimate-run';
export { BrowserRunStore } from '../training/runs/browser-run-store';
export type { StorageUsage, StoredRun } from '../training/runs/browser-run-store';
export type { RunRecord, RunStatus } from '../training/runs/run-record';
export type { FileParts } from '../training/runs/file-parts';
export type { LoadingNotice } from '../data/loading/image-loader';
export type { ByteRunStore, RunFile, RunFileChanges, RunStore } from '../training/runs/run-store';
export type { DatasetEdit, DatasetEdits, EditedBox } from '../common/dataset-edits';
export { applyEdits } from '../data/edits/apply-edits';
export { restoreEdits } from '../data/edits/edits-schema';
export { fingerprintOf } from '../data/fingerprint';
export { withValidationSplit } from '../data/split';
export type { SplitOptions, SplitOrigin } from '../data/split';
export { findOverlap, recordTraining } from '../data/training-record';
export type { Overlap, TrainingRecord } from '../data/training-record';
