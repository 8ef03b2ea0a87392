import { counted } from '../common/counted';
import { hasCode, messageOf } from '../common/errors';
import type { Dataset } from '../data/dataset';
import type { SourceFile } from '../data/sources/source-file';
import { exportModel, listExportFormats, verifyExport } from '../export';
import type { ExportCheck, ExportedModel, ExportOptions } from '../export';
import type { TaskModel } from '../tasks/registry';
import { dataModuleFor, matchData, splitAsInRun, type MatchOptions } from './evaluate/model-data';
import { planEvaluation, type PartName } from './evaluate/plan-evaluation';

const CHECKED_IMAGES = 3;

export interface VerifiedExportOptions extends Omit<ExportOptions, 'data'>, MatchOptions {
  /** As it was opened, without edits. It gives the images for the check, and a `pytorch` project's split. */
  dataset?: Dataset;
}

export interface VerifiedExport extends ExportedModel {
  /** Absent for a format that only Python runs. `part` is where the images came from, unless one was generated. */
  check?: ExportCheck & { part?: PartName; summary: string };
  /** Why the check could not be made. */
  checkFailure?: string;
}

/** A few images from all over a part, since one is often sorted by class. Data that does not fit gives none. */
async function imagesToCheck(
  model: TaskModel,
  { dataset, ...options }: VerifiedExportOptions,
): Promise<{ images: SourceFile[]; part?: PartName }> {
  if (!dataset) return { images: [] };
  try {
    const [part] = (await planEvaluation(model, dataset, options)).parts;
    const step = Math.ceil(part.count / CHECKED_IMAGES);
    const samples = part.dataset.splits.val.filter((_, index) => index % step === 0);
    return { part: part.name, images: samples.map(({ file }) => file) };
  } catch (error) {
    if (hasCode(error, 'task-mismatch', 'class-mismatch', 'empty-split', 'bad-edits')) return { images: [] };
    throw error;
  }
}

const IMAGE_NAMES = {
  val: 'validation image',
  test: 'test image',
  new: 'new image',
  all: 'image',
  train: 'training image',
} satisfies Record<PartName, string>;

function summaryOf({ runtime, images, largestDifference, tolerance, passed }: ExportCheck, part?: PartName): string {
  const on = part ? counted(images, IMAGE_NAMES[part]) : 'a generated image';
  const difference = Number.isFinite(largestDifference) ? largestDifference.toExponential(1) : 'more than any share';
  const outcome = `In ${runtime}, on ${on}, the outputs differ from Tabtrain's by ${difference} of the largest`;
  return passed
    ? `${outcome}.`
    : `${outcome}, where ${tolerance} was expected: try the export on your images before using it.`;
}

/**
 * Exports a model, then runs the files in their own runtime on images of the dataset and compares the outputs.
 *
 * @example
 * const { files, check } = await exportAndVerify(model, { format: 'onnx', dataset });
 * console.log(check?.summary);
 */
export async function exportAndVerify(model: TaskModel, options: VerifiedExportOptions): Promise<VerifiedExport> {
  const { dataset, signal, onProgress } = options;
  const format = listExportFormats().find(({ name }) => name === options.format);
  const split =
    dataset && format?.needsData ? splitAsInRun(model, (await matchData(model, dataset, options)).dataset) : undefined;
  const exported = await exportModel(model, { ...options, data: split && dataModuleFor(model, split) });
  if (!format?.runtime) return exported;
  try {
    const { images, part } = await imagesToCheck(model, options);
    const check = await verifyExport(model, exported, { images, signal, onProgress });
    return { ...exported, check: { ...check, part, summary: summaryOf(check, part) } };
  } catch (error) {
    // The files may be sound, as when a large model does not fit the checking runtime's memory.
    signal?.throwIfAborted();
    return { ...exported, checkFailure: messageOf(error) };
  }
}
