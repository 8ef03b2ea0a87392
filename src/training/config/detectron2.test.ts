import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createScheduler } from '../schedulers';
import { readConfig } from './file';

const sample = readFileSync(new URL('fixtures/detectron2.yaml', import.meta.url), 'utf8');
const read = (text, options = {}) =>
  readConfig(text, { countData: () => ({ trainImages: 398, classCount: 3 }), ...options });

describe('a Detectron2 config', () => {
  it('becomes a detection run, with notes on what changed', async () => {
    const { config, notices } = await read(sample);
    expect(config).toMatchObject({
      task: 'detection',
      model: {
        backbone: 'resnet101',
        numClasses: 3,
        lr: 0.0025,
        optimizer: 'sgd',
        optimizerKwargs: { momentum: 0.9 },
        scheduler: 'multistep',
        schedulerKwargs: { milestones: [10, 12.5], gamma: 0.05, warmupSteps: 200 },
      },
      data: { batchSize: 4, imageSize: 608, multiScale: [480, 544, 608] },
      trainer: { maxEpochs: 15, valCheckInterval: 40 },
    });
    expect(notices[0]).toContain('FCOS, not Faster R-CNN');
    expect(notices.join()).toContain('../bases/fpn.yaml was not found');
    expect(notices.at(-1)).toBe(
      'Not carried over: MODEL.WEIGHTS, MODEL.MASK_ON, MODEL.ROI_HEADS.BATCH_SIZE_PER_IMAGE, MODEL.RPN.*, DATASETS.TRAIN.',
    );
  });

  it('runs all its iterations and lowers the learning rate at the very step', async () => {
    const count = (max) => fc.integer({ min: 1, max });
    await fc.assert(
      fc.asyncProperty(count(20_000), count(16), count(90_000), async (trainImages, batch, step) => {
        const text = `SOLVER: {IMS_PER_BATCH: ${batch}, BASE_LR: 1, MAX_ITER: ${step + 9}, STEPS: [${step}], WARMUP_ITERS: 0}`;
        const { model, trainer } = (await read(text, { countData: () => ({ trainImages, classCount: 1 }) })).config;
        const plan = { lr: model.lr, epochs: trainer.maxEpochs, stepsPerEpoch: Math.ceil(trainImages / batch) };
        const scheduler = createScheduler(model.scheduler, model.schedulerKwargs, plan);
        expect([scheduler.at(step - 1).lr, scheduler.at(step).lr]).toEqual([1, 0.1]);
        expect(plan.epochs * plan.stepsPerEpoch).toBeGreaterThanOrEqual(step + 9);
      }),
      { numRuns: 30 },
    );
  });

  it('inherits from its bases, each named from the folder of the one before, and takes overrides', async () => {
    const bases = {
      '../bases/fpn.yaml': '_BASE_: root.yaml\nSOLVER: {BASE_LR: 0.02, MOMENTUM: 0.8}',
      '../bases/root.yaml':
        'MODEL:\n  FPN: {OUT_CHANNELS: 128}\n  SIZES: !!python/object/apply:eval ["[x for x in y]"]',
    };
    const { config } = await read(sample, {
      readBase: (path) => new Blob([bases[path]]),
      overrides: { 'model.backbone': 'resnet18' },
    });
    expect(config.model).toMatchObject({
      backbone: 'resnet18',
      lr: 0.0025,
      fpnChannels: 128,
      optimizerKwargs: { momentum: 0.8 },
    });
  });

  it.each([
    ['_BASE_: COCO-Detection/faster_rcnn_X_101_32x8d_FPN_3x.yaml', { backbone: 'resnext101_32x8d' }],
    ['MODEL: {WEIGHTS: detectron2://COCO-Detection/retinanet_R_101_FPN_3x/1/model.pkl}', { backbone: 'resnet101' }],
    [
      'SOLVER: {STEPS: (), MAX_ITER: 300}',
      { backbone: 'resnet50', schedulerKwargs: { milestones: [], warmupSteps: 300 } },
    ],
    ['SOLVER: {LR_SCHEDULER_NAME: WarmupCosineLR, OPTIMIZER: ADAMW}', { scheduler: 'cosine', optimizer: 'adamw' }],
  ])('reads %s', async (text, model) => {
    expect((await read(text)).config.model).toMatchObject(model);
  });

  it("prefers the data's class count, and says so", async () => {
    const { config, notices } = await read(
      'MODEL: {META_ARCHITECTURE: RetinaNet, RETINANET: {NUM_CLASSES: 4}, ROI_HEADS: {NUM_CLASSES: 80}}',
    );
    expect(config.model.numClasses).toBe(3);
    expect(notices).toContain("MODEL.RETINANET.NUM_CLASSES is 4, but the data's 3 classes are used.");
  });

  it.each([
    ['SOLVER: {MAX_ITER: many}', {}, 'run.yaml: SOLVER.MAX_ITER must hold numbers of 1 or more, but is "many"'],
    ['SOLVER:\n  BASE_LR: 0,01', {}, 'SOLVER.BASE_LR must be one number'],
    ['MODEL: {RESNETS: {DEPTH: 51}}', {}, 'DEPTH must be 18, 34, 50, 101, 152, but is 51'],
    ['_BASE_: a.yaml', { readBase: () => new Blob(['_BASE_: a.yaml']) }, 'in a circle'],
    ['SOLVER: {MAX_ITER: 5}', { countData: undefined }, 'needs a dataset'],
  ])('rejects %j', async (text, options, message) => {
    await expect(read(new File([text], 'run.yaml'), options)).rejects.toThrow(message);
  });
});
