export { exportModel, listExportFormats, verifyExport, zipFiles } from '../export';
export type {
  ExportCheck,
  ExportedFile,
  ExportedModel,
  ExportFormat,
  ExportFormatName,
  ExportOptions,
  VerifyOptions,
} from '../export';
export { explain } from '../explain/explain';
export type { ExplainOptions, Explanation } from '../explain/explain';
export { evaluateModel, measureModel } from '../workflows/evaluate/evaluate-model';
export type { ClassifierEvaluation, DetectorEvaluation, Evaluation } from '../workflows/evaluate/evaluate-model';
export type { MatchOptions } from '../workflows/evaluate/model-data';
export { planEvaluation } from '../workflows/evaluate/plan-evaluation';
export type { EvaluationPart, EvaluationPlan, PartName } from '../workflows/evaluate/plan-evaluation';
export { exportAndVerify } from '../workflows/export-and-verify';
export type { VerifiedExport, VerifiedExportOptions } from '../workflows/export-and-verify';
export { predictFiles } from '../workflows/predict/predict-files';
export type { FileResult } from '../workflows/predict/predict-files';
export { applyThreshold, predictionsCsv } from '../workflows/predict/predictions-csv';
export type { ClassFigures, Findings, Share, Verdict } from '../workflows/tasks/classification/findings';
export type { Comparison } from '../workflows/tasks/detection';
export { DATASET_OPTION_NAMES } from '../workflows/evaluate/model-data';
