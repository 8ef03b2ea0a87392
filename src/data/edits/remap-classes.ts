import { TabtrainError } from '../../common/errors';
import { distinct } from '../collections';
import { allSamples, classesOf, mapSplits, type CocoId, type Dataset, type Sample } from '../dataset';
import { listOf } from '../list-of';
import { TARGETS } from '../targets/registry';

/**
 * Moves a dataset to a new list of classes. `targets` has the new index of each old class, or undefined to drop it
 * with its boxes, and with its images where it was their one label.
 */
export function remapClasses(
  dataset: Dataset,
  classes: readonly string[],
  targets: readonly (number | undefined)[],
): Dataset {
  if (targets.length === classes.length && targets.every((target, index) => target === index))
    return { ...dataset, classes };
  const remappedIds = new Map<unknown, (CocoId | undefined)[]>();
  const remap = (sample: Sample): Sample[] => {
    const remapped = TARGETS[dataset.task].remap(sample, targets, dataset);
    if (!remapped || !sample.coco) return remapped ? [remapped] : [];
    const { imageId, categoryIds } = sample.coco;
    if (!remappedIds.has(categoryIds))
      remappedIds.set(
        categoryIds,
        classes.map((_, index) => categoryIds[targets.indexOf(index)]),
      );
    return [{ ...remapped, coco: { imageId, categoryIds: remappedIds.get(categoryIds)! } }];
  };
  return { ...dataset, classes, splits: mapSplits((split) => dataset.splits[split].flatMap(remap)) };
}

/** Numbers a dataset's classes as a trained model does. It fails if the dataset uses a class that the model lacks. */
export function withClasses(dataset: Dataset, classes: readonly string[]): Dataset {
  const positions = new Map(classes.map((name, index) => [name, index]));
  const targets = dataset.classes.map((name) => positions.get(name));
  const unknown = distinct(allSamples(dataset).flatMap(classesOf)).filter((label) => targets[label] === undefined);
  if (unknown.length === 0) return remapClasses(dataset, classes, targets);
  throw new TabtrainError(
    'class-mismatch',
    `Expected the model's classes (${listOf(classes, 8)}), but the data also has ${listOf(
      unknown.map((label) => dataset.classes[label]),
      8,
    )}.`,
  );
}
