import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { DetectionDataModule } from '../../../data/modules/detection-data-module';
import { objectDetectorSchema } from './detector-schema';
import { ObjectDetector } from './object-detector';
import { syntheticBatch, syntheticDetector } from '../testing/synthetic';

const small = { imageSize: 32, fpnChannels: 8, headNumConvs: 2 };

describe('ObjectDetector', () => {
  it("has AutoTimm's checkpoint keys", async () => {
    const keys = [...(await syntheticDetector(small)).namedState().keys()].filter(
      (key) => !key.startsWith('backbone.'),
    );
    const numbered = (name, numbers) => numbers.map((number) => `${name}.${number}`);
    const layers = [
      ...numbered('fpn.lateral_convs', [0, 1, 2]),
      ...numbered('fpn.output_convs', [0, 1, 2]),
      ...numbered('fpn.extra_convs', [0, 1]),
      ...numbered('head.cls_convs', [0, 1, 3, 4]),
      ...numbered('head.reg_convs', [0, 1, 3, 4]),
      ...numbered('head', ['cls_pred', 'reg_pred', 'centerness_pred']),
    ];
    const scales = numbered('head.scales', [0, 1, 2, 3, 4]).map((name) => `${name}.scale`);
    expect(keys.sort()).toEqual([...layers.flatMap((layer) => numbered(layer, ['weight', 'bias'])), ...scales].sort());
  });

  it.each([
    [{ imageSize: 52 }, [7, 4, 2, 1, 1]],
    [{ strides: [4, 8] }, [8, 4]],
    [{ strides: [32, 64] }, [1, 1]],
  ])('builds a pyramid for %j', async (options, sides) => {
    const settings = { ...small, ...options };
    const model = await syntheticDetector(settings);
    const { images } = syntheticBatch({ ...settings, batchSize: 1 });
    expect(model.levelOutputs(images).map(({ distances }) => distances.shape)).toEqual(
      sides.map((side) => [1, side, side, 4]),
    );
  });

  it('lets numClasses count one class that the data lacks, and no more', async () => {
    const source = {
      task: 'detection',
      classes: ['a', 'b', 'c'],
      splits: { train: [], val: [], test: [] },
      problems: [],
    };
    const built = async (numClasses) => {
      const model = new ObjectDetector({ backbone: 'test_resnet', pretrained: false, fpnChannels: 8, numClasses });
      await model.setup(new DetectionDataModule({ source, imageSize: 32 }));
      return model.classes;
    };
    expect(await built(4)).toEqual(source.classes);
    for (const count of [2, 5]) await expect(built(count)).rejects.toMatchObject({ code: 'class-mismatch' });
  });

  it("gives boxes in the original image's pixels, and none in the letterbox's padding", async () => {
    const model = await syntheticDetector({ ...small, strides: [16], nmsThresh: 1, scoreThresh: 0.5 });
    const state = await model.stateDict();
    for (const name of ['cls_pred', 'reg_pred', 'centerness_pred']) state.get(`head.${name}.weight`).data.fill(0);
    state.get('head.cls_pred.bias').data.set([-9, 9, -9]);
    state.get('head.reg_pred.bias').data.set([0.25, 0.125, 0.25, 0.375]);
    model.loadStateDict(state);
    const [{ boxes }] = await model.predictBatch(tf.zeros([1, 32, 32, 3]), [{ width: 320, height: 160 }]);
    const common = { label: 'green', classIndex: 1, score: expect.closeTo(Math.SQRT1_2, 3) };
    expect(boxes).toEqual([
      { ...common, bbox: [40, 60, 80, 80] },
      { ...common, bbox: [200, 60, 80, 80] },
    ]);
  });

  it('validates without leaking tensors, and weighs the three losses', async () => {
    const model = await syntheticDetector({ ...small, clsLossWeight: 3, regLossWeight: 5, centernessLossWeight: 7 });
    const batch = syntheticBatch({ imageSize: 32, batchSize: 2, boxesPerImage: 2 });
    await model.validationStep(batch);
    const before = tf.memory().numTensors;
    const { loss, logs, predictions, targets } = await model.validationStep(batch);
    const [total, focal, giou, centerness] = [loss, ...Object.values(logs)].map((value) => value.arraySync());
    expect(total).toBeCloseTo(3 * focal + 5 * giou + 7 * centerness, 4);
    tf.dispose([loss, logs]);
    expect(tf.memory().numTensors).toBe(before);
    model.metrics.update('val', predictions, targets);
    expect(model.metrics.names('val')).toEqual(expect.arrayContaining(['val/map', 'val/map_50']));
    expect((await model.metrics.compute('val')).scalars['val/map']).toBeLessThan(0.2);
  });

  it('stores an open range as JSON can', () => {
    const options = {
      strides: [8, 16],
      regressRanges: [
        [-1, 64],
        [64, Infinity],
      ],
    };
    expect(objectDetectorSchema.parse(options).regressRanges).toEqual([
      [-1, 64],
      [64, null],
    ]);
  });

  it.each([
    [{ strides: [8, 32] }, 'double from level to level'],
    [{ regressRanges: [[0, 64]] }, 'one range for each stride'],
    [{ fpnChanels: 64 }, 'Did you mean "fpnChannels"?'],
    [{ metrics: [{ name: 'accuracy', metricClass: 'Accuracy' }] }, 'Accuracy measures classifiers'],
  ])('rejects %j', (options, message) => {
    expect(() => new ObjectDetector(options)).toThrow(message);
  });
});
