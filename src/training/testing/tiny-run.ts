import { Random } from '../../common/random';
import { paint } from '../../data/images/testing/images';
import { sampleOf } from '../../data/loading/testing/datasets';
import { isDryRun } from '../../gpu';
import { AutoTrainer, ImageClassifier, ImageDataModule, readWeights, TabtrainError } from '../../index';

export const CLASSES = ['red', 'green "lime"', '<blue>'];

export const TINY_BACKBONE = {
  backbone: 'test_resnet',
  pretrained: false,
  backboneArgs: { channels: [4, 4, 4, 8], stem_width: 4 },
};

/** Noise in which the channel of each label is bright. */
function tintedSample(name, labels) {
  const random = new Random(name);
  const colour = () => [0, 1, 2].map((channel) => random.integer(90) + (labels.includes(channel) ? 160 : 0));
  return sampleOf(`${name}.tif`, paint(12, 12, colour), { labels });
}

export function tintedDataset({ train = 16, val = 6, test = 3, multiLabel = false, classes = CLASSES } = {}) {
  const labelsOf = (index) => (multiLabel ? [0, 1, 2].filter((bit) => (index >> bit) & 1) : [index % 3]);
  const split = (name, length) =>
    Array.from({ length }, (_, index) => tintedSample(`${name}/${index}`, labelsOf(index)));
  const splits = { train: split('train', train), val: split('val', val), test: split('test', test) };
  return { task: 'classification', multiLabel, format: 'folders', classes, splits, problems: [] };
}

/** Dark images with one square in its class's colour. `labels` are the classes that appear. */
export function squaresDataset({ train = 8, val = 2, classes = CLASSES, labels = [0, 1, 2] } = {}) {
  const square = (name, index) => {
    const [x, y, label] = [2 + (index % 3), 4 - (index % 4), labels[index % labels.length]];
    const inside = (column, row) => column >= x && column < x + 10 && row >= y && row < y + 10;
    const colour = (column, row) =>
      [0, 1, 2].map((channel) => (inside(column, row) && channel === label % 3 ? 250 : 20));
    const boxes = [{ x, y, width: 10, height: 10, label, crowd: false, area: 100 }];
    return sampleOf(`${name}/${index}.tif`, paint(16, 16, colour), { boxes });
  };
  const split = (name, length) => Array.from({ length }, (_, index) => square(name, index));
  const splits = { train: split('train', train), val: split('val', val), test: [] };
  return { task: 'detection', multiLabel: false, format: 'coco', classes, splits, problems: [] };
}

export const TINY_DETECTOR = { ...TINY_BACKBONE, fpnChannels: 4, headNumConvs: 1, strides: [8], lr: 0.01 };

/** A metric whose values over the validations are given. */
export const scripted = (values) => ({
  name: 'score',
  stages: ['val'],
  metricClass: class {
    update() {}
    reset() {}
    compute = () => values.shift();
  },
});

/** A run of four batches an epoch that takes a moment. `events` collects what it reports. */
export function tinyRun({ model = {}, data = {}, trainer = {}, Model = ImageClassifier, onEvent } = {}) {
  const events = [];
  const listener = { onEvent: (event) => (events.push(event), onEvent?.(event, run)) };
  const run = {
    model: new Model({ ...TINY_BACKBONE, lr: 0.01, ...model }),
    data: new ImageDataModule({ source: tintedDataset(), imageSize: 8, batchSize: 4, ...data }),
    trainer: new AutoTrainer({ maxEpochs: 2, ...trainer, callbacks: [listener, ...(trainer.callbacks ?? [])] }),
    fit: (options) => run.trainer.fit(run.model, run.data, options),
    notices: (code) => events.filter((event) => event.code === code).map(({ message }) => message),
    eventsOf: (type) => events.filter((event) => event.type === type),
    weights: async (which = 'last') => (await readWeights(await run.trainer.checkpoint(which))).tensors,
  };
  return run;
}

/** A classifier that calls `hook(step, output, batch)` in each real training step. The hook may replace the output. */
export const hookedClassifier = (hook) =>
  class extends ImageClassifier {
    steps = 0;

    trainingStep(batch) {
      const output = super.trainingStep(batch);
      return isDryRun() ? output : (hook(++this.steps, output, batch) ?? output);
    }
  };

/** A history without its clock readings. */
export const figuresOf = (history) => history.map((result) => ({ ...result, seconds: 0, time: 0 }));

export function largestDifference(a, b, keys = [...a.keys()]) {
  return Math.max(
    ...keys.flatMap((key) => [...a.get(key).data].map((value, index) => Math.abs(value - b.get(key).data[index]))),
  );
}

/** Keeps records as JSON, as a store on disk would. */
export class MemoryStore {
  runs = new Map();
  locked = new Set();

  async read(id) {
    return this.runs.has(id) ? JSON.parse(this.runs.get(id).record) : undefined;
  }

  async readFile(id, file) {
    return this.runs.get(id)?.files[file] ?? undefined;
  }

  async write(record, files) {
    this.runs.set(record.id, {
      record: JSON.stringify(record),
      files: { ...this.runs.get(record.id)?.files, ...files },
    });
  }

  async lock(id) {
    if (this.locked.has(id)) throw new TabtrainError('run-locked', 'Locked.');
    this.locked.add(id);
    return () => void this.locked.delete(id);
  }
}
