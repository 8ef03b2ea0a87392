import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { buildBackbone, createBackbone } from '.';
import { serveFolder } from '../../scripts/test-data.mjs';
import { configureHub, writeSafetensors } from '../weights';
import { formulaValues } from './testing/formula';
import { shapesWithClassifier } from './testing/timm-keys';

const SMALL_VIT = { embed_dim: 8, depth: 1, num_heads: 1 };

/** What timm would save for a model with 7 classes. */
async function stateOf(name, args = {}) {
  const shapes = shapesWithClassifier(await createBackbone(name, { pretrained: false, args }), 7);
  return new Map(Object.entries(shapes).map(([key, shape]) => [key, { shape, data: formulaValues(key, shape) }]));
}

const renamed = (state, rename) => new Map([...state].map(([key, tensor]) => [rename(key), tensor]));
const fileOf = (state) => new File([writeSafetensors(state)], 'mine.safetensors');
const failure = (code, text) => ({ code, message: expect.stringContaining(text) });

describe('names and arguments', () => {
  it.each([
    ['resnet5O', 'resnet50'],
    ['vit_base', 'vit_base_patch8_224'],
    ['resnet18.a9_in1k', 'resnet18.a1_in1k'],
    ['resnet18.constructor', 'no weights tagged'],
    ['', 'no backbone named ""'],
  ])('answers "%s" with "%s"', async (name, text) => {
    await expect(createBackbone(name, { pretrained: false })).rejects.toMatchObject(failure('unknown-backbone', text));
  });

  it.each([
    ['resnet18', { args: { output_stride: 8 } }, 'output_stride'],
    ['resnet18', { args: { drop_block_rate: 0.1 } }, 'drop_block_rate'],
    ['efficientnet_b0', { args: { global_pool: 'max' } }, 'global_pool'],
    ['convnext_atto', { args: { in_chans: 1 } }, 'in_chans'],
    ['regnetx_002', { args: { depth: 2 } }, 'has 4 stages'],
    ['test_vit', { args: { num_heads: 5 } }, 'multiple of num_heads'],
    ['swin_tiny_patch4_window7_224', { args: { num_heads: [5, 6, 12, 24] } }, 'multiple of num_heads'],
    ['resnet18', { args: { cardinality: 32 } }, 'only cardinality 1'],
    ['test_vit', { imageSize: 8 }, '16 pixels or more'],
    ['swin_tiny_patch4_window7_224', { imageSize: 28 }, '32 pixels or more'],
    ['resnet18', { pretained: false }, 'Did you mean "pretrained"'],
  ])('refuses %s with %j', async (name, options, text) => {
    await expect(createBackbone(name, { pretrained: false, ...options })).rejects.toMatchObject(
      failure('invalid-config', text),
    );
  });

  it("takes a tag's input size and statistics, and gives the image size only to models built for one", async () => {
    const { spec } = await createBackbone('resnet18.a3_in1k', { pretrained: false, imageSize: 64 });
    expect(spec).toMatchObject({
      architecture: 'resnet18',
      pretrainedConfig: { inputSize: [160, 160], cropPct: 0.95 },
    });
    expect(spec.args).toEqual({});
    expect((await createBackbone('test_vit', { pretrained: false })).spec.args).toEqual({ img_size: 160 });
  });

  it('rebuilds a backbone from its spec as JSON', async () => {
    const backbone = await createBackbone('test_vit', { pretrained: false, imageSize: [48, 32], args: { depth: 2 } });
    const rebuilt = await buildBackbone(JSON.parse(JSON.stringify(backbone.spec)));
    expect(shapesWithClassifier(rebuilt, 1)).toEqual(shapesWithClassifier(backbone, 1));
    expect(rebuilt.namedState().get('pos_embed').shape).toEqual([1, 7, 64]);
  });
});

describe('a weights file', () => {
  it.each(['', 'module.', 'model._orig_mod.backbone.'])(
    'is found under "%s", less its classifier and counters',
    async (prefix) => {
      const state = await stateOf('test_resnet');
      const saved = new Map(state).set('bn1.num_batches_tracked', { shape: [], data: Float32Array.of(9) });
      const backbone = await createBackbone('test_resnet', { weights: fileOf(renamed(saved, (key) => prefix + key)) });
      expect(backbone.weightsReport).toMatchObject({
        source: 'mine.safetensors',
        missing: [],
        unexpected: [],
        resampled: [],
      });
      expect(await backbone.stateDict()).toEqual(new Map([...state].filter(([key]) => !key.startsWith('fc.'))));
    },
  );

  it('must fit exactly, unless strict is false', async () => {
    const state = await stateOf('test_resnet');
    state.delete('bn1.bias');
    state.set('extra', state.get('bn1.weight')).set('bn1.weight', state.get('fc.bias'));
    const weights = fileOf(state);
    await expect(createBackbone('test_resnet', { weights })).rejects.toMatchObject(
      failure('weights-mismatch', 'mine.safetensors'),
    );
    expect((await createBackbone('test_resnet', { weights, strict: false })).weightsReport).toMatchObject({
      missing: ['bn1.bias'],
      unexpected: ['extra'],
      mismatched: [{ key: 'bn1.weight', expected: [32], received: [7] }],
    });
  });

  it('of another model is refused even then', async () => {
    const weights = fileOf(await stateOf('test_resnet'));
    await expect(createBackbone('resnet18d', { weights, strict: false })).rejects.toMatchObject(
      failure('weights-wrong-model', 'Almost nothing in mine.safetensors fits resnet18d'),
    );
  });
});

describe('the hub', () => {
  const root = mkdtempSync(path.join(tmpdir(), 'tabtrain-hub-'));
  let hub;

  async function publish(repository, state, config) {
    const folder = path.join(root, repository, 'resolve/main');
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, 'model.safetensors'), Buffer.from(await writeSafetensors(state).arrayBuffer()));
    if (config) writeFileSync(path.join(folder, 'config.json'), JSON.stringify(config));
  }

  beforeAll(async () => {
    hub = await serveFolder(root);
    configureHub({ endpoint: hub.url });
  });
  afterAll(() => {
    hub.close();
    rmSync(root, { recursive: true });
  });

  it("serves a name's default tag, with or without a config", async () => {
    await publish('timm/test_resnet.r160_in1k', await stateOf('test_resnet'));
    const { weightsReport, pretrainedConfig } = await createBackbone('test_resnet');
    expect(weightsReport.source).toBe('timm/test_resnet.r160_in1k');
    expect(pretrainedConfig).toMatchObject({ tag: 'r160_in1k', inputSize: [160, 160] });
  });

  it("keeps the name's architecture where two share their weights", async () => {
    const config = { architecture: 'vit_base_patch32_clip_224', pretrained_cfg: { crop_pct: 0.5 } };
    await publish('timm/vit_base_patch32_clip_224.openai', await stateOf(config.architecture, SMALL_VIT), config);
    const { spec } = await createBackbone('vit_base_patch32_clip_quickgelu_224.openai', { args: SMALL_VIT });
    expect(spec).toMatchObject({
      architecture: 'vit_base_patch32_clip_quickgelu_224',
      pretrainedConfig: { cropPct: 0.5 },
    });
  });

  it("follows a repository's config", async () => {
    const state = await stateOf('test_vit', { ...SMALL_VIT, global_pool: 'avg', img_size: 32 });
    await publish('me/vit', state, {
      architecture: 'test_vit',
      global_pool: 'avg',
      model_args: { ...SMALL_VIT, num_classes: 7 },
      pretrained_cfg: { input_size: [3, 32, 32], mean: [0.1, 0.2, 0.3] },
    });
    const { spec, weightsReport } = await createBackbone('hf-hub:me/vit', { imageSize: 48 });
    expect(spec.args).toEqual({ ...SMALL_VIT, global_pool: 'avg', img_size: 48 });
    expect(spec.pretrainedConfig).toMatchObject({ inputSize: [32, 32], mean: [0.1, 0.2, 0.3] });
    expect(weightsReport.resampled).toEqual(['pos_embed']);
  });

  it('refuses a repository that it cannot build faithfully', async () => {
    await publish('me/dilated', new Map(), { architecture: 'resnet18', model_args: { output_stride: 16 } });
    await publish('me/grey', new Map(), { architecture: 'resnet18', pretrained_cfg: { input_size: [1, 28, 28] } });
    await publish('me/dense', new Map(), { architecture: 'densenet121' });
    await expect(createBackbone('hf-hub:me/dilated')).rejects.toThrow('output_stride');
    await expect(createBackbone('hf-hub:me/grey')).rejects.toThrow('1-channel');
    await expect(createBackbone('hf-hub:me/dense')).rejects.toThrow('densenet121');
  });

  it('never falls back to random weights', async () => {
    await expect(createBackbone('resnet18')).rejects.toMatchObject({ code: 'hub-not-found' });
    await expect(createBackbone('mobilenetv2_035')).rejects.toMatchObject({ code: 'no-pretrained-weights' });
    const closed = await serveFolder(root);
    closed.close();
    configureHub({ endpoint: closed.url });
    await expect(createBackbone('resnet18')).rejects.toMatchObject({ code: 'hub-unreachable' });
  });
});
