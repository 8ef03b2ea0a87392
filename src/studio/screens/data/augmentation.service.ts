import { Random } from '../../../common/random';
import { createRun, type JobOptions, type LabelledBox, type Pixels, type RunConfigInput } from '../../../index';
import type { ShownImage } from '../../ui/media/image';
import { currentDataset, withDevice } from '../../worker/session';

export interface PreviewRow {
  path: string;
  draws: { image: ShownImage; boxes: LabelledBox[] }[];
}

const ROWS = 3;
const DRAWS = 5;

async function imageOf({ data, width, height }: Pixels): Promise<ShownImage> {
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')!.putImageData(new ImageData(data, width, height), 0, 0);
  return { blob: await canvas.convertToBlob(), width, height };
}

/** A few training images, each several times as a run of this config may see it. */
export function previewAugmentation(
  config: RunConfigInput,
  { seed, signal, onProgress }: JobOptions & { seed: number },
): Promise<PreviewRow[]> {
  return withDevice(async () => {
    const { data, model } = createRun(config);
    const samples = new Random(seed, 'preview').shuffled(currentDataset().splits.train).slice(0, ROWS);
    const rows: PreviewRow[] = [];
    try {
      for (const sample of samples) {
        const draws: PreviewRow['draws'] = [];
        for (let draw = 0; draw < DRAWS; draw++) {
          signal?.throwIfAborted();
          onProgress?.({ label: 'Augmenting', done: rows.length * DRAWS + draw, total: samples.length * DRAWS });
          const { pixels, boxes } = await data.preview(sample, { seed: seed * DRAWS + draw });
          draws.push({ image: await imageOf(pixels), boxes });
        }
        rows.push({ path: sample.file.path, draws });
      }
      return rows;
    } finally {
      data.dispose();
      model.dispose();
    }
  });
}
