import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { beforeAll, it } from 'vitest';
import { activationLayer, BatchNorm2d, Conv2d, flow, GroupNorm, Lambda, Sequential } from '.';
import { SqueezeExcite } from '../backbones/layers/channel-attention';
import { fillByFormula, formulaImages } from '../backbones/testing/formula';
import { initDevice } from '../gpu';
import * as ops from '../ops';
import { expectClose } from '../ops/testing/check-op';

beforeAll(() => initDevice());

const LAYERS = {
  conv: () => new Conv2d(4, 4, 1),
  frozenNorm: () => new BatchNorm2d(4),
  frozenNormSilu: () => new BatchNorm2d(4, { activation: 'silu' }),
  liveNorm: () => new BatchNorm2d(4).train(),
  groupNorm: () => new GroupNorm(2, 4, { activation: 'gelu' }),
  activation: () => activationLayer('sigmoid'),
  gate: () => new SqueezeExcite(4, 2, { activation: 'silu' }),
  nothing: () => new Lambda((x) => x),
};

/** Each step as a flow takes it, and by itself. */
function stepFor(name, scale) {
  if (name === 'add') return [(y, x) => y.add(x), (y, x) => y.add(x)];
  if (name === 'scale') return [(y) => y.scale(scale), (y) => y.mul(scale)];
  if (name === 'activate') return [(y) => y.activate('silu'), (y) => ops.activate(y, 'silu')];
  const layer = LAYERS[name]();
  fillByFormula(layer.namedState());
  return [(y) => y.through(new Sequential([layer])), (y) => layer.call(y)];
}

it('any order of steps gives what they give one by one, with and without a backward pass', () => {
  const names = fc.constantFrom(...Object.keys(LAYERS), 'conv', 'conv', 'add', 'scale', 'activate');
  const [images, scale] = [formulaImages([2, 4, 2, 2]), tf.tensor([0.5, -1, 2, 0])];
  const agrees = (order) => {
    const steps = order.map((name) => stepFor(name, scale));
    const fused = (x) => steps.reduce((y, [step]) => step(y, x), flow(x)).run();
    const apart = (x) => steps.reduce((y, [, step]) => step(y, x), x);
    const results = (run) =>
      tf.tidy(() => tf.stack([run(images), tf.grad((x) => run(x).sin().sum())(images)]).dataSync());
    expectClose(results(fused), results(apart), 1e-4);
  };
  fc.assert(fc.property(fc.array(names, { maxLength: 7, size: 'max' }), agrees), { numRuns: 100 });
});

it('a hook sees the output of its own layer, however that would fuse', () => {
  const layers = [LAYERS.conv(), LAYERS.frozenNormSilu(), LAYERS.gate(), new Sequential([LAYERS.conv()])];
  const model = new Sequential(layers);
  const images = formulaImages([1, 4, 2, 2]);
  let expected = images;
  for (const layer of layers) {
    expected = layer.call(expected);
    let seen;
    const remove = layer.onOutput((output) => (seen = output.dataSync()));
    model.call(images);
    remove();
    expectClose(seen, expected.dataSync(), 1e-5);
  }
});
