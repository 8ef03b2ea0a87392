import * as tf from '@tensorflow/tfjs';
import { expect } from 'vitest';
import { createBackbone } from '..';
import { permute } from '../../common/host-tensor';
import { estimate } from '../../gpu';
import { backpropagate } from '../../gpu/tape';
import { BatchNorm2d, freezeBatchNormStatistics, Linear, Module } from '../../nn';
import * as ops from '../../ops';
import { digestOf, fillByFormula, formulaImages, formulaValues } from './formula';
import { shapesWithClassifier } from './timm-keys';

const KINKED = new Set(['relu', 'relu6', 'hard_swish', 'hard_sigmoid']);

/** A backbone with timm's classifier back on it. */
class TimmModel extends Module {
  constructor(backbone, classes) {
    super();
    this.backbone = backbone;
    this.heads = backbone.classifierKeys.map((key) => this.child(key, new Linear(backbone.numFeatures, classes)));
    this.state = new Map([...backbone.namedState(), ...this.namedState()]);
  }

  forward(images) {
    if (this.heads.length === 1) return this.heads[0].call(this.backbone.call(images));
    // Distilled DeiT reads each of its first two tokens with a classifier of its own.
    const tokens = this.backbone.forwardFeatures(images);
    const logits = this.heads.map((head, row) =>
      head.call(ops.globalAvgPool(ops.gatherRows(tokens, Int32Array.of(row)))),
    );
    return ops.add(...logits).div(2);
  }
}

/** The largest error among named digests, each relative to its tensor's norm or to `floor`. NaN counts as largest. */
function worstOf(digests, expected, floor = 0) {
  let worst = { error: 0, name: 'none' };
  for (const [name, [norm, sum]] of Object.entries(expected)) {
    const [ownNorm, ownSum] = digests[name] ?? [];
    const error = Math.max(Math.abs(ownNorm - norm), Math.abs(ownSum - sum)) / Math.max(norm, floor);
    if (Number.isNaN(error)) return { error: Infinity, name };
    if (error > worst.error) worst = { error, name };
  }
  return worst;
}

/** A trace runs fused layers apart, so it is a dry run of its own. */
function hasKinks(model, images) {
  let found = false;
  const onCall = ({ attributes }) => (found ||= KINKED.has(attributes.activation));
  estimate(() => ops.traceOps(onCall, () => model.call(images)));
  return found;
}

/** Freezes the statistics, and zeroes every fifth scale, which folding must survive. */
function prepareFrozen(backbone) {
  freezeBatchNormStatistics(backbone);
  for (const [path, module] of backbone.namedModules()) {
    if (!(module instanceof BatchNorm2d)) continue;
    const scales = formulaValues(`${path}.weight`, module.weight.shape);
    module.weight.write(scales.map((scale, channel) => (channel % 5 === 0 ? 0 : scale)));
  }
}

async function compareEvaluation(model, images, expected) {
  const modules = model.backbone.namedModules();
  const outputs = new Map();
  // ResNet's first activation runs inside its norm's kernel.
  const removers = Object.keys(expected.stages).map((name) =>
    modules.get(name === 'act1' ? 'bn1' : name).onOutput((output) => void outputs.set(name, tf.keep(output.clone()))),
  );
  const logits = model.call(images);
  for (const remove of removers) remove();

  const digests = {};
  for (const [name, output] of outputs) {
    const values = { shape: output.shape, data: await output.data() };
    // Swin's stages are NHWC in timm too.
    const { shape, data } = output.rank === 4 && !name.startsWith('layers.') ? permute(values, [0, 3, 1, 2]) : values;
    expect(shape, name).toEqual(expected.stages[name].shape);
    digests[name] = digestOf(data);
  }
  const wanted = expected.logits.flat();
  const differences = [...(await logits.data())].map((logit, index) => Math.abs(logit - wanted[index]));
  tf.dispose([logits, ...outputs.values()]);
  return {
    stages: worstOf(
      digests,
      Object.fromEntries(Object.entries(expected.stages).map(([name, { digest }]) => [name, digest])),
    ),
    logits: { error: Math.max(...differences) / Math.max(...wanted.map(Math.abs)), name: 'all' },
  };
}

async function compareTraining(model, images, { train: expected, frozenStatistics }) {
  model.backbone.train();
  const gradients = new Map();
  const add = (variable, gradient) => {
    const earlier = gradients.get(variable.id);
    gradients.set(variable.id, tf.keep(earlier ? earlier.add(gradient) : gradient.clone()));
    tf.dispose([earlier, gradient]);
  };
  const variables = [...model.state.values()].filter(({ trainable }) => trainable).map(({ value }) => value);
  const loss = tf.tidy(() => {
    const labels = tf.tensor1d([...Array(images.shape[0]).keys()], 'int32');
    const sink = { target: () => undefined, add };
    return backpropagate(() => ops.crossEntropy(model.call(images), labels), { variables, seed: tf.scalar(1), sink });
  });

  const digests = {};
  const read = async ([key, parameter]) => {
    const gradient = gradients.get(parameter.value.id);
    if (parameter.isBuffer) digests[key] = digestOf((await parameter.read()).data);
    else if (gradient) digests[key] = digestOf(parameter.fromDeviceLayout(await gradient.data()).data);
  };
  await Promise.all([...model.state].map(read));
  const [value] = await loss.data();
  tf.dispose([loss, ...gradients.values()]);
  const largestNorm = Math.max(...Object.values(expected.gradients).map(([norm]) => norm));
  // Batch statistics cancel some gradients to rounding noise. Frozen ones cancel nothing, but let early ones fade.
  const smallestNorm = (frozenStatistics ? 1e-7 : 1e-3) * largestNorm;
  return {
    loss: { error: Math.abs(value - expected.loss), name: 'mean' },
    gradients: worstOf(digests, expected.gradients, smallestNorm),
    runningStats: worstOf(digests, expected.runningStats ?? {}),
  };
}

/** Checks one file of timm's figures on the current device, and returns the errors found as text. */
export async function expectParity(reference) {
  const { num_classes: classes, ...args } = reference.args;
  const backbone = await createBackbone(reference.model, {
    pretrained: false,
    args: { ...args, drop_rate: 0, drop_path_rate: 0 },
  });
  expect(shapesWithClassifier(backbone, classes)).toEqual(reference.stateDict);
  const model = new TimmModel(backbone, classes);
  const images = formulaImages(reference.input);
  try {
    fillByFormula(model.state);
    if (reference.frozenStatistics) prepareFrozen(backbone);
    const evaluation = await compareEvaluation(model, images, reference.eval);
    const results = { ...evaluation, ...(await compareTraining(model, images, reference)) };
    const tolerances = {
      stages: 1e-3,
      logits: 1e-4,
      loss: 1e-4,
      gradients: !reference.frozenStatistics && hasKinks(model, images) ? 5e-2 : 1e-3,
      runningStats: 1e-3,
    };
    for (const [kind, { error, name }] of Object.entries(results)) {
      expect.soft(error, `${kind} (${name})`).toBeLessThanOrEqual(tolerances[kind]);
    }
    return Object.entries(results)
      .map(([kind, { error }]) => `${kind} ${error.toExponential(1)}`)
      .join(', ');
  } finally {
    for (const owner of [images, model, backbone]) owner.dispose();
  }
}
