import type { Dataset, SplitName } from '../../data/dataset';
import type { DataModule } from '../../data/modules/data-module';
import type { ExportedFile, ExportFormatName } from '../exporter';

/** What a task adds to the `pytorch` project. */
export interface TaskProject<Model> {
  splitFile(model: Model, dataset: Dataset, split: SplitName): ExportedFile;
  /** The programs and settings that train on, if the task has any. */
  files(model: Model, data: DataModule): ExportedFile[];
  /** The model card's words on them, in Markdown. */
  usage: string;
  /** The `model` and `data` sections of AutoTimm's config, apart from the options that every task has. */
  autotimm(model: Model, splits: readonly SplitName[]): Record<'model' | 'data', AutotimmSection>;
}

export interface AutotimmSection {
  className: string;
  options: object;
}

/** What a task adds to an export. The graph itself is traced from the model's `inferenceOutputs`. */
export interface TaskExport<Model> {
  formats: readonly ExportFormatName[];
  /** What the model card calls the model, and the Hugging Face hub its task. */
  noun: string;
  pipelineTag?: string;
  /** The folder beside this file whose postprocess.py and postprocess.mjs turn outputs into a prediction. */
  programs: string;
  /** What those programs read in inference.json. */
  settings(model: Model): object;
  /** A sentence on the graph's outputs, in Markdown. */
  describeOutputs(model: Model): string;
  /** What the task adds to the config.json of a `timm` export. */
  timmConfig?(model: Model): object;
  /** What the files of a format do differently from the model. */
  warnings?(model: Model, format: ExportFormatName): string[];
  project?(): Promise<TaskProject<Model>>;
}
