import { createHash } from 'node:crypto';
import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { createBackbone, listBackbones } from '..';
import { architectureNames } from '../registry';
import { shapesWithClassifier } from '../testing/timm-keys';
import catalogue from './timm-catalogue.json';

const listed = await listBackbones();
const buildable = await architectureNames();
const namesFor = async (pattern) => (await listBackbones(pattern)).map(({ name }) => name);

describe('the catalogue', () => {
  it('lists every architecture that builds and has weights, and at least 240', () => {
    // After adding a variant, run `npm run catalogue`.
    expect(listed.map(({ name }) => name).sort()).toEqual(buildable.filter((name) => name in catalogue).sort());
    expect(listed.length).toBeGreaterThanOrEqual(240);
  });

  it.each(buildable.filter((name) => name in catalogue))("%s has timm's keys, shapes and size", async (name) => {
    const tensorsBefore = tf.memory().numTensors;
    const backbone = await createBackbone(name, { pretrained: false });
    const lines = Object.entries(shapesWithClassifier(backbone, 10)).map(([key, shape]) => `${key}:${shape.join('x')}`);
    const classifier = backbone.classifierKeys.length * 10 * (backbone.numFeatures + 1);

    expect(backbone.parameterCount() + classifier).toBe(catalogue[name].parameters);
    expect(createHash('sha256').update(lines.sort().join('\n')).digest('hex').slice(0, 16)).toBe(
      catalogue[name].keysSha256,
    );
    expect(backbone.featureInfo.slice(-3).map(({ stride }) => stride)).toEqual([8, 16, 32]);
    expect(tf.memory().numTensors).toBe(tensorsBefore);
    expect(listed.find((info) => info.name === name).parameters).toBe(backbone.parameterCount());
  });

  it('builds the architectures that have no listed weights too', async () => {
    for (const name of buildable.filter((name) => !(name in catalogue))) {
      expect((await createBackbone(name, { pretrained: false })).spec.architecture).toBe(name);
    }
  });
});

describe('listBackbones', () => {
  it("gives ResNet-50's published figures", async () => {
    const [info] = await listBackbones('resnet50*');
    expect(info).toMatchObject({ name: 'resnet50', inputSize: 224, defaultTag: 'a1_in1k', license: 'apache-2.0' });
    // torchvision: 25,557,032 parameters with a classifier of 1,000, and 4.09 G multiply-adds.
    expect(info.parameters).toBe(25_557_032 - 2049 * 1000);
    expect(info.macs / 1e9).toBeCloseTo(4.09, 1);
    expect(info.downloadBytes / 1e6).toBeCloseTo(102.4, 0);
  });

  it('marks non-commercial weights, and recommends none of them', async () => {
    const [convnext] = await listBackbones('convnextv2_atto');
    expect(convnext).toMatchObject({ license: 'cc-by-nc-4.0', nonCommercial: true });
    const [tiny] = await listBackbones('convnext_tiny');
    expect(tiny.tags.filter(({ nonCommercial }) => nonCommercial).map(({ tag }) => tag)).toEqual(['eupe_lvd1689m']);

    const recommended = listed.filter(({ recommendation }) => recommendation);
    expect(recommended).toEqual(listed.slice(0, 7));
    expect(recommended.some(({ nonCommercial }) => nonCommercial)).toBe(false);
  });

  it('takes wildcards, parts of names and tags, and treats other signs as text', async () => {
    expect(await namesFor('resnet?8')).toEqual(['resnet18']);
    expect(await namesFor('LCNet')).toEqual(['lcnet_050', 'lcnet_075', 'lcnet_100']);
    expect(await namesFor('*t18.a1_*')).toEqual(['resnet18']);
    expect(await namesFor('res(net[')).toEqual([]);
  });
});
