import { listOf } from '../../data/list-of';
import type { DataModule } from '../../data/modules/data-module';
import type { Notice } from '../stage';
import { isBinary } from './classification-loss';
import type { ImageClassifierConfig } from './classifier-schema';
import { setSwitches } from './recipe/augmentation';

interface Setup {
  config: ImageClassifierConfig;
  multiLabel: boolean;
  /** Set if the loss is the user's own: a function given as `lossFn`, or a replaced `criterion`. */
  lossSource?: 'lossFn' | 'criterion';
  data?: DataModule;
}

/** The options of a classifier that will not do what they seem to. */
export function classifierNotices({ config, multiLabel, lossSource, data }: Setup): Notice[] {
  const { lossFn, classWeights, labelSmoothing } = config;
  const lossOptions = Object.entries({ lossFn, classWeights, labelSmoothing }).flatMap(([name, value]) =>
    value ? [name] : [],
  );
  const switches = data?.hasOwnTransforms ? setSwitches(data) : [];
  const dividesByWeights = !lossSource && lossFn !== 'focal' && !isBinary({ name: lossFn, multiLabel });
  const ignored = [
    lossSource === 'criterion' &&
      lossOptions.length > 0 &&
      `The criterion has been replaced, so these have no effect unless it calls the original: ${listOf(lossOptions)}.`,
    lossSource === 'lossFn' && classWeights && 'classWeights has no effect on a loss function of your own.',
    dividesByWeights &&
      classWeights &&
      data?.batchSize === 1 &&
      "classWeights has no effect with a batchSize of 1, as cross-entropy divides by the batch's weights. Use balancedSampling.",
    switches.length > 0 && `trainTransforms replaces the preset, so these have no effect: ${listOf(switches)}.`,
  ];
  const notices: Notice[] = ignored.flatMap((message) => (message ? [{ code: 'ignored-option', message }] : []));
  if (multiLabel && lossFn === 'cross_entropy' && !lossSource) {
    const message =
      'cross_entropy only ranks the classes of an image, while each label is decided by a sigmoid and the threshold. ' +
      'With several labels an image, bce usually does better.';
    notices.push({ code: 'loss-mismatch', message });
  }
  return notices;
}
