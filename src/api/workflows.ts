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
