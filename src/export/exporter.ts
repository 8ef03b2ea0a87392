import type { JobOptions } from '../common/progress';
import type { DataModule } from '../data/modules/data-module';
import type { HostTensor } from '../common/host-tensor';
import type { TaskModule } from '../tasks/task-module';

export type ExportFormatName = 'onnx' | 'tfjs' | 'timm' | 'pytorch';

/** `path` is relative, with forward slashes. */
export interface ExportedFile {
  path: string;
  data: Blob;
}

export interface ExportSettings extends JobOptions {
  /** The data that the model was trained on. `pytorch` needs it. The model card counts it only if the model has no record. */
  data?: DataModule;
  /** For `onnx` and `tfjs`: stores filters and matrices in 16 bits. Arithmetic stays 32-bit. */
  halfPrecision?: boolean;
  /** For `pytorch`: copies the images into the project. Default: true. */
  includeImages?: boolean;
}

/** What one format adds to the labels, model card and preprocessing programs that every export has. */
export interface Exporter {
  /** `usage` is the model card's section on using the files, in Markdown. */
  write(model: TaskModule, settings: ExportSettings): Promise<{ files: ExportedFile[]; usage: string }>;
  /** Runs the files in their own runtime, on NHWC values between 0 and 255. */
  run?(files: readonly ExportedFile[], images: HostTensor): Promise<Record<string, Float32Array>>;
}

export function textFile(path: string, text: string): ExportedFile {
  return { path, data: new Blob([text]) };
}

export function jsonFile(path: string, value: unknown): ExportedFile {
  return textFile(path, `${JSON.stringify(value, null, 2)}\n`);
}

export function fileAt(files: readonly ExportedFile[], path: string): Blob {
  const file = files.find((candidate) => candidate.path === path);
  if (!file) throw new Error(`Expected the export to hold ${path}, but it has ${files.map((f) => f.path).join(', ')}.`);
  return file.data;
}
