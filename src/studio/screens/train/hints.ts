// Reads a run's curves as an experienced person would, and says so in plain words.
import type { EpochResult } from '../../../index';
import type { StepCurves } from '../../state/step-curves';
import { meanOf } from '../../utilities/mean';

export interface Hint {
  title: string;
  advice: string;
}

interface Curves {
  steps: StepCurves;
  history: readonly Pick<EpochResult, 'stage' | 'epoch' | 'metrics' | 'improved'>[];
}

/** Reports to average, so that one hard batch is not taken for a trend. */
const WINDOW = 5;

function isDiverging(losses: Float64Array): boolean {
  if (losses.length <= WINDOW) return false;
  const start = Math.max(losses[0], meanOf(losses.subarray(0, Math.min(WINDOW, losses.length - WINDOW))));
  return losses.subarray(-WINDOW).every((loss) => loss > 2 * start);
}

/** The epoch since which the validation loss has clearly risen while the training loss fell. */
function overfitsSince(results: Curves['history']): number | undefined {
  const validated = results.filter(({ metrics }) => 'val/loss' in metrics);
  if (validated.length < 3) return undefined;
  const lowest = validated.reduce((a, b) => (b.metrics['val/loss'] < a.metrics['val/loss'] ? b : a));
  const floor = lowest.metrics['val/loss'];
  const recent = validated.slice(validated.indexOf(lowest) + 1).slice(-2);
  const isWorse = ({ metrics, improved }: Curves['history'][number]): boolean =>
    !improved &&
    metrics['val/loss'] > Math.max(1.15 * floor, floor + 0.05) &&
    metrics['train/loss'] < lowest.metrics['train/loss'];
  return recent.length === 2 && recent.every(isWorse) ? lowest.epoch : undefined;
}

function isStuck(results: Curves['history']): boolean {
  if (results.length === 0 || results.at(-1)!.epoch - results[0].epoch < 3) return false;
  const losses = results.map(({ metrics }) => metrics['train/loss']);
  // A loss that starts low has little left to gain.
  return losses[0] > 0.5 && losses.every((loss) => loss > 0.98 * losses[0]);
}

/** The one thing most worth saying about a run, if there is any. */
export function hintFor({ steps, history }: Curves): Hint | undefined {
  // A probe's losses come from plain images, so they cannot be compared with those of the stage after it.
  const stage = steps.latest?.stage;
  const results = history.filter((result) => result.stage === stage);
  if (isDiverging(steps.loss.subarray(steps.stageStart))) {
    return {
      title: 'The loss is growing',
      advice:
        'The learning rate is probably too high. Train again with a tenth of it, or let the finder on the Model screen suggest one.',
    };
  }
  const since = overfitsSince(results);
  if (since !== undefined) {
    return {
      title: `The model has been overfitting since epoch ${since}`,
      advice:
        'It gets better on the training images and worse on new ones. The best epoch is kept. More images would help most. Check too that augmentation keeps their labels: a mirror turns a left arrow into a right one.',
    };
  }
  if (isStuck(results)) {
    return {
      title: 'The loss is not falling',
      advice:
        'Check the labels on the Data screen, start from pretrained weights, or let the finder on the Model screen suggest a learning rate.',
    };
  }
  return undefined;
}
