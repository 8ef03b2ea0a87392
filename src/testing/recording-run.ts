// What a training run asks of a GPU, counted on the recording adapter. For the counts' test and scripts/gpu-counts.mjs.
import { AutoTrainer, ImageClassifier, ImageDataModule } from '..';
import { resetDevice } from '../gpu';
import { requireBackend } from '../gpu/backend/backend';
import { installRecordingGpu } from './recording-gpu.mjs';

export { listBackbones } from '..';

const BATCH_SIZE = 32;
const STEPS = 4;

async function tinyImages() {
  const canvas = new OffscreenCanvas(32, 32);
  const pen = canvas.getContext('2d');
  const files = [];
  for (let index = 0; index < 4 + STEPS * BATCH_SIZE; index++) {
    pen.fillStyle = `rgb(${index} 0 0)`;
    pen.fillRect(0, 0, 32, 32);
    files.push({
      path: `${index < 4 ? 'val' : 'train'}/${index % 2}/${index}.png`,
      file: await canvas.convertToBlob(),
    });
  }
  return files;
}

/**
 * Fits a classifier at batch 32 on a fresh recording adapter. `step` is the second last training step of the run, from the
 * start of its forward pass to the start of the next, with the `launches` of Tabtrain's own kernels in it.
 * `readBacksAnEpoch` is the last epoch's, with its validation and its save.
 */
export async function recordRun({
  backbone,
  recipe = 'probe_then_finetune',
  precision = 32,
  imageSize = 224,
  adapter = {},
  store,
}) {
  const { counts, shaders, uninstall } = installRecordingGpu(adapter);
  const launches = [];
  const steps = [];
  const epochs = [];
  class Recorded extends ImageClassifier {
    trainingStep(batch) {
      if (!requireBackend().dryRun) steps.push({ ...counts, launch: launches.length });
      return super.trainingStep(batch);
    }
  }
  const model = new Recorded({ backbone, recipe, pretrained: false });
  try {
    await resetDevice({ store });
    const { recorder } = requireBackend();
    const record = recorder.record.bind(recorder);
    recorder.record = (dispatch) => {
      const { compiled, flops, bytes } = dispatch;
      launches.push({ name: compiled.pipeline.label.split('(')[0], flops, bytes });
      record(dispatch);
    };
    const data = new ImageDataModule({ source: await tinyImages(), imageSize, batchSize: BATCH_SIZE });
    const callbacks = [{ onEpochEnd: () => void epochs.push(counts.readBacks) }];
    await new AutoTrainer({ maxEpochs: 3, precision, callbacks }).fit(model, data);
    const [from, to] = steps.slice(-2);
    return {
      step: {
        dispatches: to.dispatches - from.dispatches,
        submits: to.submits - from.submits,
        boundBytes: to.boundBytes - from.boundBytes,
        launches: launches.slice(from.launch, to.launch),
      },
      readBacksAnEpoch: epochs.at(-1) - epochs.at(-2),
      shaders: [...shaders].map(([code, label]) => ({ label, code })),
    };
  } finally {
    model.dispose();
    uninstall();
  }
}
