import type { z } from 'zod';
import type { DataSource } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import { parseOptions } from '../../common/parse-options';
import { parsePorted, type PortedOptions } from '../../common/parse-ported';
import type { JobOptions } from '../../common/progress';
import { Random } from '../../common/random';
import { initDevice } from '../../gpu';
import { applyEdits } from '../edits/apply-edits';
import type { DataConfig } from './data-config';
import {
  type Dataset,
  type DatasetTask,
  isDataset,
  type Problem,
  type Sample,
  SPLIT_NAMES,
  type SplitName,
} from '../dataset';
import { datasetOptionsSchema } from '../dataset-options';
import type { Pixels } from '../images/pixels';
import type { Batch } from '../loading/batch';
import { ImageLoader, type LoadingNotice } from '../loading/image-loader';
import { decodingSeconds } from '../loading/decoding-time';
import { loadBatches } from '../loading/load-batches';
import { toPixels } from '../loading/preprocess';
import { epochOrder, scheduledSize } from '../loading/sampler';
import { openDataset } from '../open-dataset';
import { type OTHER_DATA_KEYS, translateData } from '../ported-options';
import { withClasses } from '../edits/remap-classes';
import { type SplitOrigin, withValidationSplit } from '../split';
import { TARGETS } from '../targets/registry';
import type { RenderedBatch } from '../targets/target-kind';
import type { MixOptions } from '../transforms/mixing';
import { Pipeline, type TransformList } from '../transforms/pipeline';
import type { Preprocessing, PretrainedPreprocessing } from '../transforms/preprocessing';
import { type OrientationSwitches, presetTransforms } from '../transforms/presets';
import type { Resizing } from '../transforms/resizing';
import { type LabelledBox, type Transforms, transformSchema } from '../transforms/transform';
import { separateFunctions } from '../transforms/user-functions';

/** A data module's config, with the things that a config file cannot hold. */
export type DataModuleOptions<Config> = Omit<Config, 'trainTransforms' | 'evalTransforms'> &
  PortedOptions<typeof OTHER_DATA_KEYS> & {
    /** Files, or an open dataset, to which only `edits` still apply. `datasetName` needs no source. */
    source?: DataSource | Dataset;
    /** Replaces the augmentation preset. */
    trainTransforms?: Transforms;
    /** Follows preprocessing in validation and testing. */
    evalTransforms?: Transforms;
  };

export interface DataSetupOptions extends JobOptions {
  /** Numbers the classes in this order, such as a trained model's. */
  classes?: readonly string[];
  /** Holds out the validation images that this run had. Later calls keep to it. */
  splitOf?: SplitOrigin;
}

export interface BatchOptions extends Partial<MixOptions> {
  /** Default: `preprocessingFor()`. Pass a model's own. */
  preprocessing?: Preprocessing;
  /** With `seed`, decides the order and the augmentation. Both default to 0. */
  epoch?: number;
  seed?: number;
  /** Skips the batches before this one without loading them. */
  startBatch?: number;
  /** Changes neither the order of the images nor their transforms. */
  batchSize?: number;
  /** False serves the training split as validation is served: in file order, and not augmented. */
  augment?: boolean;
  /** Built-in transforms for this pass, in place of the preset or the module's own list. Functions still follow. */
  trainTransforms?: readonly z.input<typeof transformSchema>[];
  /** Decodes large images at a reduced scale: much quicker, and not to the byte. Default: only when augmenting. */
  draft?: boolean;
  /** Serves these in place of the whole split. */
  samples?: readonly Sample[];
  /** Mirrors every image left to right. */
  flip?: boolean;
  signal?: AbortSignal;
  /** Called once for each file that has to be skipped. */
  onProblem?: (problem: Problem) => void;
}

function checkCount(name: string, value: number, least: number): number {
  if (Number.isInteger(value) && value >= least) return value;
  throw new TabtrainError(
    'bad-option',
    `Expected ${name} to be an integer of ${least} or more, but received ${value}.`,
  );
}

/**
 * Opens a dataset and serves it as batches on the device. A subclass says what the targets are.
 *
 * @example
 * class AspectData extends DataModule<tf.Tensor1D> {
 *   readonly task = 'classification';
 *   readonly imageSize = 64;
 *   readonly batchSize = 16;
 *   constructor(source: DataSource) {
 *     super('AspectData', dataSchema, { source });
 *   }
 *   preprocessingFor() {
 *     return createPreprocessing(this.imageSize, { cropMode: 'squash' });
 *   }
 *   protected createBatch({ images, samples, index }: RenderedBatch) {
 *     const targets = tf.tensor1d(samples.map(({ width, height }) => width / height));
 *     return createBatch({ images, targets, samples, index });
 *   }
 * }
 */
export abstract class DataModule<Targets = unknown, Config extends DataConfig = DataConfig> {
  /** The kind of annotations that it reads. Its targets may be anything that follows from them. */
  abstract readonly task: DatasetTask;
  abstract readonly imageSize: number;
  abstract readonly batchSize: number;
  /** The options as a config file holds them: with defaults, and without the source and any functions. */
  readonly config: Config;
  /** What became of the options that were given in AutoTimm's form. */
  readonly optionNotices: readonly string[];
  /** Give these to `preprocessImages` to treat new images as validation does. */
  readonly evalTransforms: TransformList;
  /** Told, once for each cause, when loading is slower than it could be. A trainer passes it on as its own notice. */
  onNotice?: (notice: LoadingNotice) => void;
  private readonly trainFunctions: TransformList['functions'];
  private readonly source?: DataSource | Dataset;
  private readonly loader: ImageLoader;
  private opened?: Dataset;
  private splitOf?: SplitOrigin;
  private divided?: Dataset;
  private current?: Dataset;

  protected constructor(
    private readonly owner: string,
    schema: z.ZodType<Config>,
    { source, trainTransforms, evalTransforms, ...options }: DataModuleOptions<object>,
  ) {
    const train = separateFunctions(trainTransforms, 'trainTransforms');
    const evaluation = separateFunctions(evalTransforms, 'evalTransforms');
    const lists = {
      ...(train.entries && { trainTransforms: train.entries }),
      ...(evaluation.entries && { evalTransforms: evaluation.entries }),
    };
    const canCrop = 'cropMode' in ((schema as { shape?: object }).shape ?? {});
    const parsed = parsePorted(schema, { ...options, ...lists }, owner, (section) => translateData(section, canCrop));
    [this.config, this.optionNotices] = [parsed.config, parsed.notices];
    this.source = source;
    this.trainFunctions = train.functions;
    this.evalTransforms = { builtIn: this.config.evalTransforms ?? [], functions: evaluation.functions };
    this.loader = new ImageLoader(this.config, (notice) => this.onNotice?.(notice));
  }

  /** The preprocessing for a backbone's `pretrainedConfig` at an image size, by default this module's. */
  abstract preprocessingFor(pretrained?: PretrainedPreprocessing, imageSize?: number): Preprocessing;

  protected abstract createBatch(rendered: RenderedBatch): Batch<Targets>;

  /** Reads the source, once, and holds out a validation split if it has none. */
  async setup({ classes, splitOf = this.splitOf, ...job }: DataSetupOptions = {}): Promise<void> {
    this.opened ??= await this.open(job);
    if (!this.divided || splitOf !== this.splitOf) {
      const { valSplit, splitSeed } = this.config;
      this.divided = withValidationSplit(this.opened, { valSplit, seed: splitSeed, splitOf });
      [this.splitOf, this.current] = [splitOf, undefined];
    }
    const wanted = classes ?? this.opened.classes;
    if (this.current && JSON.stringify(this.current.classes) === JSON.stringify(wanted)) return;
    this.current = classes ? withClasses(this.divided, classes) : this.divided;
    this.loader.clear();
  }

  get dataset(): Dataset {
    if (this.current) return this.current;
    throw new TabtrainError('not-set-up', `This ${this.owner} has not read its source yet. Await its setup() first.`);
  }

  get classes(): readonly string[] {
    return this.dataset.classes;
  }

  get multiLabel(): boolean {
    return this.dataset.multiLabel;
  }

  /** What was wrong when the dataset was opened, and the files that have been skipped since. */
  get problems(): Problem[] {
    return [...this.dataset.problems, ...this.loader.problems.values()];
  }

  /** Whether `trainTransforms` was given, so that a run should choose no augmentation of its own. */
  get hasOwnTransforms(): boolean {
    return this.config.trainTransforms !== undefined;
  }

  /** Every size that a training batch can have. */
  get trainSizes(): readonly number[] {
    return [this.imageSize];
  }

  samples(split: SplitName): readonly Sample[] {
    if (SPLIT_NAMES.includes(split)) return this.dataset.splits[split];
    throw new TabtrainError('bad-option', `Expected a split to be train, val or test, but received ${split}.`);
  }

  batchCount(split: SplitName, batchSize = this.batchSize): number {
    return Math.ceil(this.samples(split).length / checkCount('batchSize', batchSize, 1));
  }

  /** One pass over a split. Each batch depends only on the options and its index. Dispose of it when done. */
  async *batches(split: SplitName, options: BatchOptions = {}): AsyncGenerator<Batch<Targets>> {
    const { epoch = 0, seed = 0, startBatch = 0, batchSize = this.batchSize, signal, onProblem } = options;
    if (!this.current) await this.setup({ signal });
    await initDevice();
    const { training, sizes, pipeline, resizing } = this.planPass(split, options);
    const { samples: served = this.samples(split) } = options;
    const order = training ? epochOrder(served, { seed, epoch, balanced: this.config.balancedSampling }) : served;
    const loading = loadBatches(this.loader, order, {
      split,
      resizing,
      batchSize: checkCount('batchSize', batchSize, 1),
      startBatch: checkCount('startBatch', startBatch, 0),
      seed: training ? [seed, 'transforms', epoch] : ['evaluation'],
      targets: TARGETS[this.task],
      training,
      signal,
      onProblem,
    });
    for await (const { index, samples, inputs } of loading) {
      const { mixupAlpha, cutmixAlpha } = options;
      const mixing = training ? { mixupAlpha, cutmixAlpha, random: new Random(seed, 'mix', epoch, index) } : undefined;
      const rendered = pipeline.run(inputs, scheduledSize(sizes, { seed, epoch, index }));
      yield Object.assign(this.createBatch({ ...rendered, samples, index, mixing }), { task: this.task });
    }
  }

  /** Roughly how long the first such pass spends decoding, from timing a few images. Later ones come from the caches. */
  decodingSeconds(split: SplitName, options: BatchOptions = {}): Promise<number> {
    return decodingSeconds(this.loader, this.samples(split), this.planPass(split, options).resizing, options.signal);
  }

  /** One image as training may see it, before any mixing. Each seed gives another draw. */
  async preview(
    sample: Sample,
    options: Pick<BatchOptions, 'seed' | 'preprocessing' | 'trainTransforms'> = {},
  ): Promise<{ pixels: Pixels; boxes: LabelledBox[] }> {
    const { seed = 0, preprocessing = this.preprocessingFor() } = options;
    const pipeline = new Pipeline(preprocessing, this.trainTransformsFor(options));
    const image = await this.loader.decode(sample, { ...pipeline.resizing, draft: true });
    await initDevice();
    const name = sample.file.path;
    const { images, boxes } = pipeline.run([
      { name, image, random: new Random(seed, 'preview', name), warp: (plan) => TARGETS[this.task].warp(sample, plan) },
    ]);
    try {
      return { pixels: (await toPixels(images, preprocessing))[0], boxes: boxes[0] };
    } finally {
      images.dispose();
    }
  }

  /** Empties the caches of images, in memory and on disk. The module can still be used. */
  dispose(): void {
    this.loader.clear();
  }

  private planPass(
    split: SplitName,
    options: BatchOptions,
  ): { training: boolean; sizes: number[]; pipeline: Pipeline; resizing: Resizing } {
    const training = split === 'train' && options.augment !== false;
    const { preprocessing = this.preprocessingFor(), draft = training } = options;
    // A model's preprocessing may be for another size than this module's.
    const sizes = (training ? this.trainSizes : [this.imageSize]).map((size) =>
      size === this.imageSize ? preprocessing.imageSize : size,
    );
    const { builtIn, functions } = training ? this.trainTransformsFor(options) : this.evalTransforms;
    const mirror = options.flip ? [{ name: 'horizontalFlip', p: 1 } as const] : [];
    const pipeline = new Pipeline(preprocessing, { builtIn: [...builtIn, ...mirror], functions }, sizes);
    return { training, sizes, pipeline, resizing: { ...pipeline.resizing, draft } };
  }

  private trainTransformsFor({ trainTransforms }: BatchOptions): TransformList {
    const builtIn =
      trainTransforms?.map((entry) => parseOptions(transformSchema, entry, 'trainTransforms')) ??
      this.config.trainTransforms ??
      presetTransforms(this.task, this.config.augmentationPreset, this.config as Partial<OrientationSwitches>);
    return { builtIn, functions: this.trainFunctions };
  }

  private async open(job: JobOptions): Promise<Dataset> {
    const { source, config, task } = this;
    const dataset = isDataset(source)
      ? await (config.edits ? applyEdits(source, config.edits) : source)
      : await openDataset(source, { task, ...datasetOptionsSchema.parse(config), ...job });
    if (dataset.task !== task) {
      throw new TabtrainError('wrong-task', `Expected a dataset for ${task}, but this one is for ${dataset.task}.`);
    }
    return dataset;
  }
}
