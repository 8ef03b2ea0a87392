export { exportModel, type ExportedModel, type ExportOptions } from './export-model';
export type { ExportedFile, ExportFormatName } from './exporter';
export { listExportFormats, type ExportFormat } from './formats';
export { verifyExport, type ExportCheck, type VerifyOptions } from './verify-export';
export { zipFiles } from './zip-files';
