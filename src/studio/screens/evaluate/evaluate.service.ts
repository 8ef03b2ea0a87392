import type { ImageClassifier, JobOptions, SplitName } from '../../../index';
import { currentModel, sampleAt, uneditedDataset, withDevice, withModelAndData } from '../../worker/session';
import { inspect, type Inspection } from '../try/inspection';
import { type Findings, findingsOf } from './classifier-findings';

/** Per model, for the dataset that it last saw, so that coming back to the screen costs nothing. */
const known = new WeakMap<object, { dataset: object; splits: Partial<Record<SplitName, Findings>> }>();

/** The number of images in each split, as the model's run divides the open dataset. */
export function splitSizes(): Promise<Record<SplitName, number>> {
  return withModelAndData(async ({ data }) => {
    const { train, val, test } = data.dataset.splits;
    return { train: train.length, val: val.length, test: test.length };
  });
}

export function evaluateClassifier(split: SplitName, job: JobOptions): Promise<Findings> {
  return withDevice(async () => {
    const [model, dataset] = [currentModel() as ImageClassifier, uneditedDataset()];
    if (known.get(model)?.dataset !== dataset) known.set(model, { dataset, splits: {} });
    return (known.get(model)!.splits[split] ??= await withModelAndData(async ({ data, trainer }) => {
      const { classes, multiLabel } = model;
      const indices = new Map(classes.map((name, index) => [name, index]));
      const images = (await trainer.predict(model, data, { split, ...job })).map(({ sample, prediction }) => ({
        path: sample.file.path,
        truth: sample.labels,
        predicted: prediction.labels.map((name) => indices.get(name)!),
        scores: classes.map((name) => prediction.scores[name]),
      }));
      return findingsOf(images, { classCount: classes.length, multiLabel });
    }));
  });
}

export function inspectSample(path: string, job: JobOptions): Promise<Inspection> {
  return inspect(sampleAt(path).file, job);
}
