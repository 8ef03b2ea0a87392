export { exportModel, type ExportedModel, type ExportOptions } from './export-model';
export type { ExportedFile } from './exporter';
export { listExportFormats, type ExportFormat, type ExportFormatName } from './formats';
export { verifyExport, type ExportCheck, type VerifyOptions } from './verify-export';
export { zipFiles } from './zip-files';
