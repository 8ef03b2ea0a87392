import { TabtrainError } from '../../common/errors';
import { Random } from '../../common/random';
import type { Sample } from '../dataset';
import type { TargetKind } from '../targets/target-kind';
import type { PipelineInput } from '../transforms/pipeline';
import type { ImageLoader, LoadOptions } from './image-loader';
import { readAhead } from './read-ahead';

/** Enough to keep every worker busy while a step runs. Two batches are always under way, however large. */
const IMAGES_AHEAD = 64;

export interface PassOptions extends LoadOptions {
  batchSize: number;
  startBatch: number;
  /** With an image's place in the pass, this seeds its transforms. */
  seed: (number | string)[];
  targets: TargetKind;
  /** Keeps batches fit for training: a stand-in takes a bad image's place, and a lone last image gets company. */
  training: boolean;
}

export interface LoadedBatch {
  index: number;
  samples: Sample[];
  inputs: PipelineInput[];
}

/** One pass over samples, in the given order, as batches of resized images in ordinary memory. */
export async function* loadBatches(
  loader: ImageLoader,
  order: readonly Sample[],
  options: PassOptions,
): AsyncGenerator<LoadedBatch> {
  const { batchSize, startBatch, seed, targets, training } = options;
  const stop = new AbortController();
  const loadOptions = {
    ...options,
    signal: options.signal ? AbortSignal.any([options.signal, stop.signal]) : stop.signal,
  };
  const failed = new Set<Sample>();
  const nothingReadable = (): TabtrainError => {
    const cause = loader.problems.get(order[0].file.path)?.message ?? '';
    return new TabtrainError(
      'no-readable-images',
      `No image of the ${options.split} split can be read any more. ${cause}`,
    );
  };

  async function loadAt(position: number): Promise<{ sample: Sample; input: PipelineInput }[]> {
    const standIn = new Random(...seed, 'stand-in', position).integer(order.length);
    for (let attempt = 0; attempt <= (training ? order.length : 0); attempt++) {
      const sample = order[(attempt === 0 ? position : standIn + attempt) % order.length];
      const image = failed.has(sample) ? undefined : await loader.load(sample, loadOptions);
      if (image) {
        const random = new Random(...seed, position);
        const input: PipelineInput = {
          name: sample.file.path,
          image,
          random,
          warp: (plan) => targets.warp(sample, plan),
        };
        return [{ sample, input }];
      }
      failed.add(sample);
    }
    if (training || failed.size === order.length) throw nothingReadable();
    return [];
  }

  async function loadBatch(index: number): Promise<LoadedBatch> {
    const start = index * batchSize;
    const length = Math.min(batchSize, Math.max(training ? 2 : 1, order.length - start));
    const loaded = (await Promise.all(Array.from({ length }, (_, offset) => loadAt(start + offset)))).flat();
    return { index, samples: loaded.map(({ sample }) => sample), inputs: loaded.map(({ input }) => input) };
  }

  const depth = Math.max(2, Math.ceil(IMAGES_AHEAD / batchSize));
  try {
    for await (const batch of readAhead(startBatch, Math.ceil(order.length / batchSize), depth, loadBatch)) {
      options.signal?.throwIfAborted();
      if (batch.samples.length > 0) yield batch;
    }
  } finally {
    stop.abort();
  }
}
