import type { RunFacts } from '../tasks/stage';
import type { TaskModule } from '../tasks/task-module';

/** What the run behind a model's weights planned with, as far as the model still tells. */
export function runFactsOf({ choices, classes, splitOf, trainedOn }: TaskModule): RunFacts {
  return { choices, knownClasses: trainedOn?.earlierHashes ? classes.length : 0, legacy: splitOf === 'version-1' };
}
