export { createLogger, CSVLogger, historyToLog, JSONLinesLogger, TensorBoardLogger } from '../training/loggers';
export type { FileLogger, FileLoggerOptions, Logger, LoggerConfig, LogRecord, LogWriter } from '../training/loggers';
export { createScheduler } from '../training/schedulers';
export type { Rates, SchedulePlan, Scheduler, SchedulerName } from '../training/schedulers';
