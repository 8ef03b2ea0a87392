import { counted } from '../../common/counted';
import type { JobOptions } from '../../common/progress';
import { assembleDataset } from '../assemble';
import type { Dataset, Problem } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { FileIndex } from '../formats/file-index';
import type { ReadContext } from '../formats/reader';
import { DatasetQuestionError } from '../question';
import { folderOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { withSensibleBoxes } from './box-sense';
import { chooseReading, unusedProblems, type Choice } from './choose-reading';
import { describeReading } from './describe';
import { explainNothing } from './explain-nothing';
import { findMasks, type Masks } from './masks';
import { withPreviews } from './previews';
import { settleSplits } from './splits';

const NO_MASKS: Masks = { photos: new Map(), areInferred: false };

/** Reads one source's files with any options, and keeps what they share: a question's answers are all tried. */
export class SourceReader {
  private readonly indices = new Map<Masks, FileIndex>();
  private foundMasks?: Promise<Masks>;
  private last?: { key: string; choice: Choice | undefined };

  constructor(
    private readonly files: readonly SourceFile[],
    private readonly images: readonly SourceFile[],
    private readonly job: JobOptions,
  ) {}

  /** Undefined if no reader knows the files. */
  async read(options: DatasetOptions): Promise<Dataset | undefined> {
    return this.previewing(options, async () => {
      const { choice, context } = await this.choose(options);
      return choice && this.assemble(choice, context);
    });
  }

  /** Throws why `read` found nothing. */
  async explain(options: DatasetOptions): Promise<never> {
    return this.previewing(options, async () => {
      const masks = await this.masksFor(options);
      throw await explainNothing(this.contextFor(options, masks), masks.areInferred);
    });
  }

  private async previewing<T>(options: DatasetOptions, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DatasetQuestionError)) throw error;
      throw await withPreviews(
        error.question,
        async (answer) => (await this.choose({ ...options, ...answer })).choice?.sets,
      );
    }
  }

  private async choose(options: DatasetOptions): Promise<{ choice?: Choice; context: ReadContext }> {
    const context = this.contextFor(options, await this.masksFor(options));
    // The order and units of boxes are settled after the files are read, so trying them needs no second reading.
    const key = JSON.stringify({ ...options, boxFormat: undefined, boxUnits: undefined, edits: undefined });
    if (this.last?.key !== key) this.last = { key, choice: await chooseReading(context) };
    const { choice } = this.last;
    // Whoever asks for class folders where there are only `images` and `masks` means those two.
    if (!choice && options.format === 'folders' && context.masks.size > 0)
      return this.choose({ ...options, keepAllImages: true });
    return { choice: choice && { ...choice, sets: await withSensibleBoxes(choice.sets, options) }, context };
  }

  private async assemble(choice: Choice, context: ReadContext): Promise<Dataset> {
    const splitting = await settleSplits(choice.sets, choice.taken, context);
    const problems = [
      ...unusedProblems(choice, splitting.source?.paths ?? []),
      ...maskProblems(choice, context),
      ...choice.problems,
    ];
    const { dataset, ...outcome } = await assembleDataset({ ...choice, problems }, splitting.splitOf, context);
    return {
      ...dataset,
      reading: describeReading(choice, splitting, { ...outcome, problems: dataset.problems }, context),
    };
  }

  private async masksFor({ keepAllImages }: DatasetOptions): Promise<Masks> {
    return keepAllImages ? NO_MASKS : (this.foundMasks ??= findMasks(this.images));
  }

  private contextFor(options: DatasetOptions, masks: Masks): ReadContext {
    const isKept = (file: SourceFile): boolean => !masks.photos.has(file);
    const index = this.indices.get(masks) ?? new FileIndex(this.files.filter(isKept), this.images.filter(isKept));
    this.indices.set(masks, index);
    const selected =
      options.annotationFiles &&
      new Set(options.annotationFiles.map((path) => index.findFileOrFolder(path, 'annotationFiles')));
    const isSelected = (path: string): boolean => !selected || selected.has(path) || selected.has(folderOf(path));
    return { index, options, job: this.job, masks: masks.photos, isSelected };
  }
}

/** In class folders, masks would have been trained on, so leaving them out is worth a line. */
function maskProblems({ format }: Choice, { masks }: ReadContext): Problem[] {
  const [file, ...related] = [...masks.keys()].slice(0, 8).map(({ path }) => path);
  const message = `${counted(masks.size, 'image looks like a mask, and is', 'images look like masks, and are')} not trained on.`;
  return file && format === 'folders' ? [{ kind: 'ignored-file', file, related, message }] : [];
}
