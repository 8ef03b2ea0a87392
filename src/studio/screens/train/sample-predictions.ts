// Runs in the worker: predicts for the same few validation images as the model improves.
import type { Callback, Prediction, Run, Sample } from '../../../index';

export interface SamplePrediction {
  path: string;
  truth: Pick<Sample, 'labels' | 'boxes'>;
  prediction: Prediction;
}

export interface SamplePredictions {
  epoch: number;
  /** Whether it was the best epoch so far. */
  improved: boolean;
  items: SamplePrediction[];
}

const SAMPLE_COUNT = 8;
const LARGEST_SHARE_OF_TIME = 0.03;

/** Evenly spaced through the classes. */
function spread(samples: readonly Sample[]): Sample[] {
  const sorted = samples.toSorted((a, b) => (a.labels[0] ?? 0) - (b.labels[0] ?? 0));
  const count = Math.min(SAMPLE_COUNT, sorted.length);
  return Array.from({ length: count }, (_, index) => sorted[Math.floor(((index + 0.5) * sorted.length) / count)]);
}

async function predictSamples({ model, data }: Pick<Run, 'model' | 'data'>): Promise<SamplePrediction[]> {
  const samples = spread(data.samples('val'));
  const predictions = await model.predict(await Promise.all(samples.map(({ file }) => file.read())));
  return predictions.map((prediction, index) => {
    const { file, labels, boxes } = samples[index];
    return { path: file.path, truth: { labels, boxes }, prediction };
  });
}

/** A callback that reports predictions after each best epoch, and after the others when that costs next to nothing. */
export function previewPredictions(
  run: () => Pick<Run, 'model' | 'data'>,
  report: (samples: SamplePredictions) => void,
): Callback {
  let notBefore = 0;
  return {
    async onEpochEnd({ epoch, improved }) {
      const start = performance.now();
      if (!improved && start < notBefore) return;
      // An image that cannot be read must not end the run. A fault of the device shows at the next step.
      const items = await predictSamples(run()).catch(() => []);
      if (items.length > 0) report({ epoch, improved, items });
      notBefore = start + (performance.now() - start) / LARGEST_SHARE_OF_TIME;
    },
  };
}
