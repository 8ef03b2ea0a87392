import { TabtrainError } from '../common/errors';
import type { TaskModel } from '../tasks/registry';
import { jsonFile, textFile, type ExportedFile, type ExportSettings } from './exporter';
import { listExportFormats, loadExporter, type ExportFormat, type ExportFormatName } from './formats';

export interface ExportOptions extends ExportSettings {
  format: ExportFormatName;
}

export interface ExportedModel {
  format: ExportFormatName;
  halfPrecision: boolean;
  files: ExportedFile[];
  /** Why the files will predict differently from the model. The model card says so too. */
  warnings: string[];
}

function checkOptions(model: TaskModel, { format: name, data, halfPrecision }: ExportOptions): ExportFormat {
  const formats = listExportFormats(model.task);
  const format = formats.find((candidate) => candidate.name === name);
  if (!format) {
    const names = formats.map((candidate) => candidate.name).join(', ');
    throw new TabtrainError(
      'unknown-format',
      `A ${model.task} model exports as one of ${names}, but not as "${name}".`,
    );
  }
  if (format.needsData && !data) {
    throw new TabtrainError('data-needed', `The ${name} export holds the split, so it needs the run's data.`);
  }
  if (halfPrecision && !format.halfPrecision) {
    throw new TabtrainError('bad-option', `The ${name} export has no half-precision form.`);
  }
  return format;
}

function warningsFor({ evalTransforms: { builtIn, functions } }: TaskModel): string[] {
  const names = [...builtIn.map(({ name }) => name), ...functions.map(({ name }) => name || 'a function')];
  if (names.length === 0) return [];
  return [
    `Tabtrain applies evalTransforms (${names.join(', ')}) before this model predicts, and the export does not. Apply them to the preprocessed image yourself.`,
  ];
}

/** Writes a model in another format, with its labels, a model card and programs that preprocess as Tabtrain does. */
export async function exportModel(model: TaskModel, options: ExportOptions): Promise<ExportedModel> {
  const { name, title } = checkOptions(model, options);
  const { data, signal, onProgress, halfPrecision = false } = options;
  await data?.setup({ classes: model.classes, signal, onProgress });
  signal?.throwIfAborted();
  onProgress?.({ label: `Writing the ${title} files`, done: 0 });
  const [exporter, { modelCard }, { inferenceSettings }, { programFile }] = await Promise.all([
    loadExporter(name),
    import('./model-card'),
    import('./task-outputs'),
    import('./programs'),
  ]);
  const { files, usage } = await exporter.write(model, options);
  signal?.throwIfAborted();
  const warnings = warningsFor(model);
  const shared = [
    textFile('README.md', modelCard(model, { format: name, usage, data, warnings })),
    jsonFile('labels.json', model.classes),
    jsonFile('inference.json', inferenceSettings(model)),
    programFile('preprocess.py'),
    programFile('preprocess.mjs'),
  ];
  return { format: name, halfPrecision, files: [...files, ...shared], warnings };
}
