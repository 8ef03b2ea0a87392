export { TabtrainError } from './common/errors';
export type { HostTensor, StateDict } from './common/host-tensor';
export type { JobOptions, Progress } from './common/progress';
export { createLogger, CSVLogger, JSONLinesLogger, TensorBoardLogger } from './training/loggers';
export type { FileLogger, FileLoggerOptions, Logger, LoggerConfig, LogRecord, LogWriter } from './training/loggers';
export { createScheduler } from './training/schedulers';
export type { Rates, SchedulePlan, Scheduler, SchedulerName } from './training/schedulers';
export {
  Accuracy,
  AUROC,
  ConfusionMatrix,
  F1Score,
  listMetrics,
  MeanAveragePrecision,
  MetricConfig,
  MetricManager,
  Precision,
  Recall,
  wilsonInterval,
} from './metrics';
export type {
  Box,
  ClassificationMetricOptions,
  ClassPrecision,
  DetectionScores,
  Metric,
  MetricContext,
  MetricOptions,
  MetricResults,
  OperatingPoint,
  ScoredBoxes,
  Stage,
  TrueBoxes,
} from './metrics';
export { clearHubCache, configureHub, listHubCache, readWeights, writeSafetensors } from './weights';
export type { CachedHubFile, HubSettings, WeightsFile } from './weights';
