// Reads a classifier from the tensors that a file holds beside its backbone.
import type { Backbone } from '../../backbones';
import type { Neck } from '../../backbones/spec';
import { TabtrainError } from '../../common/errors';
import type { HostTensor, StateDict } from '../../common/host-tensor';
import { listed } from './question';

/** A linear layer. */
export interface Affine {
  weight: HostTensor;
  bias: HostTensor;
}

export interface Head {
  /** Absent when `output` takes the backbone's pooled features. */
  neck?: Neck;
  hidden: Affine[];
  output: Affine;
  isFromFastai: boolean;
}

interface Layer {
  path: string;
  /** Its place in an `nn.Sequential`, or NaN. */
  index: number;
  tensors: Partial<Record<string, HostTensor>>;
}

/** Counters, tables that follow from the architecture, and the state of losses and metrics. */
const NO_PART_OF_MODEL =
  /(^|\.)(num_batches_tracked|relative_position_index|attn_mask|n_averaged)$|^(\w+\.)?\w*(criterion|loss|metric|accuracy)\w*\./;
const BATCH_NORM_EPSILON = 1e-5;

const isLinear = ({ tensors }: Layer): boolean => tensors.weight?.shape.length === 2;
const isBatchNorm = ({ tensors }: Layer): boolean => Boolean(tensors.running_mean && tensors.running_var);
const parentOf = ({ path }: Layer): string => path.replace(/\d+$/, '');

function layersOf(rest: StateDict): Layer[] {
  const layers = new Map<string, Layer>();
  for (const [key, tensor] of rest) {
    if (NO_PART_OF_MODEL.test(key)) continue;
    const path = key.replace(/\.[^.]*$/, '');
    const layer = layers.get(path) ?? { path, index: Number(path.split('.').at(-1)), tensors: {} };
    layer.tensors[key.slice(path.length + 1)] = tensor;
    layers.set(path, layer);
  }
  return [...layers.values()].sort((a, b) => a.index - b.index);
}

function affineOf({ tensors: { weight, bias } }: Layer): Affine {
  const [outputs] = weight!.shape;
  return { weight: weight!, bias: bias ?? { shape: [outputs], data: new Float32Array(outputs) } };
}

/** In evaluation a batch norm multiplies each feature by a constant and adds another, which a linear layer can take on. */
function withBatchNorm(layer: Affine, { tensors }: Layer, side: 'before' | 'after'): Affine {
  const scale = tensors.running_var!.data.map(
    (variance, at) => (tensors.weight?.data[at] ?? 1) / Math.sqrt(variance + BATCH_NORM_EPSILON),
  );
  const shift = scale.map((factor, at) => (tensors.bias?.data[at] ?? 0) - factor * tensors.running_mean!.data[at]);
  const { shape, data } = layer.weight;
  const inputs = shape[1];
  const weight = data.map((value, at) => value * scale[side === 'before' ? at % inputs : Math.floor(at / inputs)]);
  const bias = layer.bias.data.map((value, row) =>
    side === 'before'
      ? shift.reduce((sum, term, column) => sum + term * data[row * inputs + column], value)
      : value * scale[row] + shift[row],
  );
  return { weight: { shape, data: weight }, bias: { ...layer.bias, data: bias } };
}

/** Cuts a sequence at its activations. Having no tensors, one shows as the first gap in the numbers after a linear layer. */
function splitAtActivations(layers: Layer[]): Layer[][] {
  const runs: Layer[][] = [[]];
  for (const [at, layer] of layers.entries()) {
    const run = runs[runs.length - 1];
    const startsRun = run.some(isLinear) && layer.index > layers[at - 1].index + 1 && layers.slice(at).some(isLinear);
    if (startsRun) runs.push([layer]);
    else run.push(layer);
  }
  return runs;
}

/** One linear layer with the batch norms on either side of it, or nothing if the run is anything else. */
function fold(run: Layer[]): Affine | undefined {
  const at = run.findIndex(isLinear);
  if (at < 0 || at > 1 || run.length > at + 2) return undefined;
  const [outputs, inputs] = run[at].tensors.weight!.shape;
  let layer = affineOf(run[at]);
  for (const [norm, side, width] of [
    [run[at - 1], 'before', inputs],
    [run[at + 1], 'after', outputs],
  ] as const) {
    if (!norm) continue;
    if (!isBatchNorm(norm) || norm.tensors.running_var!.data.length !== width) return undefined;
    layer = withBatchNorm(layer, norm, side);
  }
  return layer.bias.data.length === outputs ? layer : undefined;
}

/** Tabtrain's export of a distilled DeiT writes its one head twice. */
function withoutTwin(layers: Layer[]): Layer[] {
  const [head, twin] = ['head', 'head_dist'].map((path) => layers.find((layer) => layer.path === path));
  const equal = (name: string): boolean =>
    head?.tensors[name]?.data.every((value, at) => value === twin?.tensors[name]?.data[at]) ?? false;
  return equal('weight') && equal('bias') ? layers.filter((layer) => layer !== twin) : layers;
}

function poolingOf(backbone: Backbone, width: number, fastaiPools: boolean): Neck['pool'] | undefined {
  if (!fastaiPools || backbone.tokenLayout) return width === backbone.numFeatures ? 'backbone' : undefined;
  const mapWidths = [backbone.numFeatures, backbone.featureInfo[backbone.featureInfo.length - 1].channels];
  if (mapWidths.includes(width / 2)) return 'max_avg';
  return mapWidths.includes(width) ? 'avg' : undefined;
}

/** Reads a linear layer, or a numbered sequence of linear layers and batch norms. Anything else is refused. */
export function readHead(backbone: Backbone, rest: StateDict, source: string): Head {
  const layers = withoutTwin(layersOf(rest));
  const advice = 'To train a new head on its backbone, give it to a model as "weights".';
  if (layers.length === 0) throw new TabtrainError('no-head', `${source} holds a backbone with no head. ${advice}`);
  const refuse = (reason: string): never => {
    throw new TabtrainError('unsupported-head', `${source} has a head that Tabtrain cannot run: ${reason}. ${advice}`);
  };
  const paths = listed(layers.map(({ path }) => path));
  const isSequence = layers.every((layer) => layer.index >= 0 && parentOf(layer) === parentOf(layers[0]));
  if (layers.length > 1 && !isSequence) refuse(`the file does not say how ${paths} are connected`);
  const affines = splitAtActivations(layers).map(
    (run) => fold(run) ?? refuse(`only linear layers and batch norms are read, and it has ${paths}`),
  );
  const widths = affines.map(({ weight }) => weight.shape[1]);
  if (affines.slice(0, -1).some(({ weight }, at) => weight.shape[0] !== widths[at + 1])) {
    refuse(`the widths of ${paths} do not follow each other`);
  }
  // fastai's model is a sequence of the body and the head, whose first two layers pool and flatten.
  const isFromFastai = /^(module\.)?1\.$/.test(parentOf(layers[0]));
  const pool =
    poolingOf(backbone, widths[0], isFromFastai && layers[0].index >= 2) ??
    refuse(`it takes ${widths[0]} features, and ${backbone.spec.architecture} gives ${backbone.numFeatures}`);
  const isPlain = affines.length === 1 && pool === 'backbone';
  return {
    neck: isPlain ? undefined : { pool, widths },
    hidden: affines.slice(0, -1),
    output: affines[affines.length - 1],
    isFromFastai,
  };
}

/** One logit scored by a sigmoid equals two scored by a softmax, if the first is zero. */
export function asTwoClasses({ weight, bias }: Affine): Affine {
  const [, inputs] = weight.shape;
  const rows = new Float32Array(2 * inputs);
  rows.set(weight.data, inputs);
  return { weight: { shape: [2, inputs], data: rows }, bias: { shape: [2], data: Float32Array.of(0, bias.data[0]) } };
}
