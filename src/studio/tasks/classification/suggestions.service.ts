// Suggestions leave the worker only to be shown. They reach the dataset when the user accepts them, as edits.
import { Random } from '../../../common/random';
import { groupSimilar, LabelSuggester, type JobOptions } from '../../../index';
import { currentDataset, sampleAt, samplesOf } from '../../worker/session';
import { FeatureBank, type FeatureSource } from './features';

export interface Examples {
  /** A path and its classes' indices. */
  labelled: [string, number[]][];
  classCount: number;
  multiLabel: boolean;
}

export interface SuggestedLabels {
  path: string;
  labels: number[];
  confidence: number;
}

let opened: { key: string; bank: Promise<FeatureBank> } | undefined;
let bank: FeatureBank | undefined;
let latest: LabelSuggester | undefined;

/** Computes the features that are missing: in a mixed order, so that any first part stands for the whole. */
export async function prepare(source: FeatureSource, { signal, onProgress }: JobOptions): Promise<void> {
  const key = JSON.stringify([source, source.weights?.name, source.weights?.size]);
  if (opened?.key !== key) {
    opened?.bank.then(
      (earlier) => earlier.dispose(),
      () => undefined,
    );
    bank = latest = undefined;
    opened = { key, bank: FeatureBank.open(source, { onProgress }) };
  }
  const mine = opened;
  const ready = await mine.bank.catch((error: unknown) => {
    if (opened === mine) opened = undefined;
    throw error;
  });
  if (opened !== mine) return;
  bank = ready;
  await ready.complete(new Random('features').shuffled(samplesOf(currentDataset())), { signal, onProgress });
}

function withFeatures(paths: readonly string[]): { path: string; features: Float32Array }[] {
  return paths.flatMap((path) => {
    const features = bank?.of(sampleAt(path));
    return features ? [{ path, features }] : [];
  });
}

/** Groups of similar images, of those whose features are there. */
export function group(paths: readonly string[], count: number): string[][] {
  const known = withFeatures(paths);
  return groupSimilar(
    known.map(({ features }) => features),
    count,
  ).map((members) => members.map((index) => known[index].path));
}

/** Fits the linear probe that `suggest` and `predictFrame` use. Tells whether it had anything to learn from. */
export function learn({ labelled, ...options }: Examples): boolean {
  const examples = labelled.flatMap(([path, labels]) =>
    withFeatures([path]).map(({ features }) => ({ features, labels })),
  );
  const seen = new Set(examples.flatMap(({ labels }) => labels));
  latest = seen.size >= (options.multiLabel ? 1 : 2) ? new LabelSuggester(examples, options) : undefined;
  return latest !== undefined;
}

/** The least certain first. */
export function suggest(paths: readonly string[]): SuggestedLabels[] {
  return withFeatures(paths)
    .map(({ path, features }) => {
      const { labels, confidence } = latest!.suggest(features);
      return { path, labels, confidence };
    })
    .sort((a, b) => a.confidence - b.confidence);
}

export async function predictFrame(
  frame: ImageBitmap,
): Promise<{ scores: number[]; labels: number[]; isNovel: boolean } | undefined> {
  const features = await bank?.ofFrame(frame).finally(() => frame.close());
  return features && latest && { ...latest.suggest(features), isNovel: latest.isNovel(features) };
}
