import { allSamples, classesOf, type Sample, type SplitName } from '../../data/dataset';
import type { DataModule } from '../../data/modules/data-module';
import type { TaskModule } from '../../tasks/task-module';

function presentIn(samples: readonly Sample[]): Set<number> {
  return new Set(samples.flatMap(classesOf));
}

/** The model's classes, followed by those that only the data has. */
export function classesToLearn(model: TaskModule, data: DataModule): string[] {
  const present = presentIn(allSamples(data.dataset));
  return [...new Set([...model.classes, ...data.classes.filter((_, index) => present.has(index))])];
}

/** Those of the data's first `count` classes that have no image in a split. */
export function classesMissing(data: DataModule, split: SplitName, count: number): string[] {
  const present = presentIn(data.samples(split));
  return data.classes.slice(0, count).filter((_, index) => !present.has(index));
}
