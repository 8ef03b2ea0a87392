import { TabtrainError } from '../common/errors';
import type { TaskModule } from '../tasks/task-module';
import { jsonFile, textFile, type ExportedFile, type ExportFormatName, type ExportSettings } from './exporter';
import { listExportFormats, loadExporter, type ExportFormat } from './formats';
import { inferenceSettings, taskExportOf } from './tasks/table';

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

function checkOptions(model: TaskModule, { format: name, data, halfPrecision }: ExportOptions): ExportFormat {
  const formats = listExportFormats().filter((format) => taskExportOf(model).formats.includes(format.name));
  const format = formats.find((candidate) => candidate.name === name);
  if (!format) {
    const names = formats.map((candidate) => candidate.name).join(', ');
    throw new TabtrainError(
      'unknown-format',
      `A ${model.task} model exports as one of ${names}, but not as "${name}".`,
    );
  }
  if (format.builtByTimm && model.backbone.spec.neck) {
    throw new TabtrainError(
      'not-exportable',
      `This model has hidden layers in its head, which timm cannot build. Export it as onnx or tfjs, not as ${name}.`,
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

function transformWarnings({ evalTransforms: { builtIn, functions } }: TaskModule): string[] {
  const names = [...builtIn.map(({ name }) => name), ...functions.map(({ name }) => name || 'a function')];
  if (names.length === 0) return [];
  return [
    `Tabtrain applies evalTransforms (${names.join(', ')}) before this model predicts, and the export does not. Apply them to the preprocessed image yourself.`,
  ];
}

/**
 * Writes a model in another format, with its labels, a model card and programs that preprocess as Tabtrain does.
 *
 * @example
 * const { files } = await exportModel(model, { format: 'onnx' });
 */
export async function exportModel(model: TaskModule, options: ExportOptions): Promise<ExportedModel> {
  const { name, title } = checkOptions(model, options);
  const { data, signal, onProgress, halfPrecision = false } = options;
  await data?.setup({ classes: model.classes, signal, onProgress });
  signal?.throwIfAborted();
  onProgress?.({ label: `Writing the ${title} files`, done: 0 });
  const [exporter, { modelCard }, { programFile }] = await Promise.all([
    loadExporter(name),
    import('./model-card'),
    import('./programs'),
  ]);
  const { files, usage } = await exporter.write(model, options);
  signal?.throwIfAborted();
  const warnings = [...transformWarnings(model), ...(taskExportOf(model).warnings?.(model, name) ?? [])];
  const shared = [
    textFile('README.md', modelCard(model, { format: name, usage, data, warnings })),
    jsonFile('labels.json', model.classes),
    jsonFile('inference.json', inferenceSettings(model)),
    programFile('preprocess.py'),
    programFile('preprocess.mjs'),
  ];
  return { format: name, halfPrecision, files: [...files, ...shared], warnings };
}
